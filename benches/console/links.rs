//! How quickly and how fully the serial lines are used.

use std::io::Write;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::files::program;
use crate::measure::{load, percentile, shown_at, timed};
use crate::support::Shop;
use crate::support::cable::plug;
use crate::wire::{self, BYTE_AT_115200, Received};

const RUN: &str = "gcode run part.nc --by supervisor-1 --skip-checklist benchmark";

pub fn frame(sample: u32) -> String {
    format!("\n1.00\n{}.{:02}\n\r\n", sample / 100, sample % 100)
}

pub fn byte_to_screen() {
    let shop = Shop::new();
    let mut port = plug(&shop, "tensile");
    let _others = ["lathe", "cnc", "saw"].map(|machine| shop.wire(machine, "--busy"));
    let console = shop.console("");
    sleep(Duration::from_secs(2));
    port.write_all(frame(0).as_bytes()).unwrap();
    let one = |sample: u32| {
        sleep(Duration::from_millis(20 + u64::from(sample * 7 % 23)));
        let sent = Instant::now();
        port.write_all(frame(sample).as_bytes()).unwrap();
        shown_at(
            &console,
            &format!("Extension {:.2} mm", f64::from(sample) / 100.0),
        ) - sent
    };
    let times: Vec<Duration> = (1..=500).map(one).collect();
    println!(
        "median {:.1} ms, p99 {:.1} ms",
        percentile(times.clone(), 50),
        percentile(times, 99)
    );
}

pub fn stop_key_to_wire() {
    let shop = Shop::new();
    let received = wire::controller(plug(&shop, "lathe"));
    shop.write("part.nc", program(3000));
    let console = shop.console("");
    let pipe = shop.path("shop/config/procedures/stalled.toml");
    let one = |turn: usize| {
        console.press("1").sees("Wood lathe idle");
        while received.try_recv().is_ok() {}
        let mut job = shop.spawn(RUN);
        received
            .iter()
            .find(|(_, what)| matches!(what, Received::Move(_)));
        // The station reads its procedures when their screen opens, and hangs on this one as on a dead disk.
        rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, rustix::fs::Mode::RWXU).unwrap();
        console.press("3");
        let stall = std::fs::File::options().write(true).open(&pipe).unwrap();
        sleep(Duration::from_millis(130));
        let pressed = Instant::now();
        console.press([" ", "\x1b[24~"][turn % 2]);
        let (held, _) = received
            .iter()
            .find(|(_, what)| matches!(what, Received::Hold))
            .unwrap();
        std::fs::remove_file(&pipe).unwrap();
        drop(stall);
        job.0.wait().unwrap();
        held - pressed
    };
    let times: Vec<Duration> = (0..200).map(one).collect();
    println!(
        "median {:.2} ms, p99 {:.2} ms",
        percentile(times.clone(), 50),
        percentile(times, 99)
    );
}

pub fn streaming() {
    let shop = Shop::new();
    let received = wire::controller(plug(&shop, "lathe"));
    shop.write("part.nc", program(10_000));
    timed(&mut shop.command(RUN));
    let moves: Vec<_> = received
        .try_iter()
        .filter_map(|(at, what)| match what {
            Received::Move(bytes) => Some((at, bytes)),
            Received::Hold => None,
        })
        .collect();
    let on_the_wire = BYTE_AT_115200 * moves[1..].iter().map(|(_, bytes)| *bytes as u32).sum();
    println!(
        "{:.1} % of 115200 baud, {} moves",
        100.0 * on_the_wire.div_duration_f64(moves[moves.len() - 1].0 - moves[0].0),
        moves.len()
    );
}

pub fn modbus() {
    // The simulator's line takes ten bits for a character. Each drive costs two requests, their replies and two silences.
    let ideal = Duration::from_secs_f64(3.0 * (36.0 * 10.0 / 9600.0 + 0.02));
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "--busy");
    let mut watch = shop.spawn("watch cnc --json --seconds 60");
    let rounds = watch.objects().filter(|event| event["type"] == "reading");
    let times: Vec<Instant> = rounds.skip(2).take(101).map(|_| Instant::now()).collect();
    let round = (times[100] - times[0]) / 100;
    println!(
        "{:.1} % of the ideal, {round:.1?} for three drives",
        100.0 * ideal.div_duration_f64(round)
    );
}

pub fn indicator() {
    const SAMPLES: u32 = 100_000;
    let shop = Shop::new();
    let mut port = plug(&shop, "tensile");
    let console = shop.console("");
    let mut watch = shop.spawn("watch tensile --json --seconds 14");
    let extensions = watch
        .objects()
        .filter_map(|event| event["values"]["extension_mm"].as_f64());
    let reader = std::thread::spawn(move || {
        extensions
            .map(|mm| (mm * 100.0).round() as u32)
            .filter(|sample| *sample > 0)
            .collect::<Vec<_>>()
    });
    sleep(Duration::from_secs(1));
    port.write_all(frame(0).repeat(3).as_bytes()).unwrap();
    let start = Instant::now();
    let load = load(console.id(), || {
        for batch in 0..SAMPLES / 50 {
            sleep((Duration::from_millis(5) * batch).saturating_sub(start.elapsed()));
            let frames: String = (1..=50).map(|sample| frame(batch * 50 + sample)).collect();
            port.write_all(frames.as_bytes()).unwrap();
        }
    });
    let rate = f64::from(SAMPLES) / start.elapsed().as_secs_f64();
    let in_order = reader
        .join()
        .unwrap()
        .into_iter()
        .zip(1..)
        .filter(|(received, sent)| received == sent)
        .count();
    println!("{in_order} of {SAMPLES} in order at {rate:.0} a second, {load:.0} % of a core");
}
