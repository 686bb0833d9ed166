//! The real binary, measured from outside. `benches/run` runs it, and `docs/performance.md` gives the methods.

#![allow(
    clippy::unwrap_used,
    clippy::panic,
    clippy::print_stdout,
    reason = "a benchmark fails and prints as a test does"
)]

mod files;
mod floor;
mod links;
mod measure;
mod records;
mod resting;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/binary/support/mod.rs"]
mod support;
mod wire;

const BENCHMARKS: [(&str, fn()); 13] = [
    ("launch", resting::launch),
    ("resting", resting::memory_and_processor),
    ("week", resting::week),
    ("latency", links::byte_to_screen),
    ("stop", links::stop_key_to_wire),
    ("streaming", links::streaming),
    ("modbus", links::modbus),
    ("indicator", links::indicator),
    ("tensile", files::tensile),
    ("gcode", files::gcode),
    ("ten-years", || records::with(100_000)),
    ("million", || records::with(1_000_000)),
    ("floor", floor::two_hundred_stations),
];

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    let chosen: Vec<&String> = words.iter().filter(|word| !word.starts_with('-')).collect();
    // `cargo test --all-targets` runs this too, without the flag.
    if !words.iter().any(|word| word == "--bench") {
        return;
    }
    for (name, run) in &BENCHMARKS {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            print!("{name}: ");
            run();
        }
    }
}
