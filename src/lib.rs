//! Bengkel is a terminal console for a machine shop.
//!
//! Programs use it through the command line and its JSON output. The library exposes only [`run`].

rust_i18n::i18n!("config/locales");

#[macro_use]
mod i18n;

mod calc;
mod cli;
mod clock;
mod config;
mod demo;
mod documents;
mod drivers;
mod faults;
mod files;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod gcode;
mod input;
mod logging;
mod maintenance;
mod mqtt;
mod names;
mod people;
mod readings;
mod records;
mod rig;
mod saw;
mod signals;
mod sim;
mod sop;
mod station;
mod stdio;
mod tabular;
mod tensile;
mod ui;

/// Runs the command given by this process's arguments.
pub fn run() -> std::process::ExitCode {
    cli::run()
}

/// Property tests give the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
