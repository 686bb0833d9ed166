//! Reading users' files.

use std::process::Command;

use crate::measure::{median, ms, peers, timed, timed_with_peak};
use crate::support::Shop;

/// Short finishing moves, as CAM writes them.
pub fn program(lines: u32) -> String {
    let step = |line: u32| {
        format!(
            "G1 X{:.3} Z-{:.3}\n",
            15.0 + (f64::from(line) / 40.0).sin(),
            f64::from(line % 4000) / 20.0
        )
    };
    "G21 G18 G90\nM3 S1200\nF600\n".to_owned() + &(0..lines).map(step).collect::<String>()
}

pub fn gcode() {
    let shop = Shop::absent();
    shop.write("part.nc", program(1_000_000));
    let mut runs = [(); 5].map(|()| timed_with_peak(&mut shop.command("gcode check part.nc")));
    runs.sort_by_key(|(time, _)| *time);
    println!(
        "a million lines in {:.0} ms and {:.0} MiB",
        ms(runs[2].0),
        runs[2].1
    );
}

pub fn tensile() {
    const ROWS: u32 = 12_000;
    let shop = Shop::absent();
    let row = |sample: u32| {
        let strain = 0.08 * f64::from(sample) / f64::from(ROWS);
        let stress = (70_000.0 * strain).min(300.0 - 90.0 * (-(strain - 0.003) / 0.02).exp())
            + 0.2 * f64::from(sample).sin();
        format!(
            "{:.2},{:.3},{:.6}\n",
            f64::from(sample) / 100.0,
            stress * 10.0,
            strain * 50.0
        )
    };
    std::fs::create_dir(shop.path("curves")).unwrap();
    shop.write(
        "curves/one.csv",
        "time_s,force_n,extension_mm\n".to_owned() + &(0..ROWS).map(row).collect::<String>(),
    );
    shop.write("info.csv", "test_id\none\n");
    let ours = median(31, || {
        timed(
            &mut shop.command("tensile analyze curves/one.csv --area 10 --gauge-length 50 --json"),
        )
    });
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/console/analyse.py");
    let theirs = median(5, || {
        timed(
            Command::new(peers().join("py/bin/python"))
                .arg(script)
                .current_dir(shop.folder()),
        )
    });
    println!(
        "{ours:.1} ms; paramaterial {theirs:.0} ms; 1/{:.0}",
        theirs / ours
    );
}
