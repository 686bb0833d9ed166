use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Console, Process, Shop, reference, wait_until};

/// A 10 mm² strip of 50 mm: 70 GPa up to 210 MPa, then on to 300 MPa, where it breaks.
fn strip() -> String {
    let force = |mm: f64| {
        if mm > 2.0 {
            0.0
        } else {
            (14_000.0 * mm).min(2100.0 + (mm - 0.15) * 900.0 / 1.85)
        }
    };
    let rows = (0..=210)
        .map(|step| f64::from(step) / 100.0)
        .map(|mm| format!("{},{mm}\n", force(mm)));
    ["Force (N),Extension (mm)\n".to_owned()]
        .into_iter()
        .chain(rows)
        .collect()
}

/// Walks the procedure up to `Press On`.
fn ready_to_pull(shop: &Shop, flags: &str) -> (Process, Console) {
    shop.write("strip.csv", strip());
    shop.inspect("tensile");
    let tester = shop.wire("tensile", flags);
    let console = shop.console("--by student-1");
    if flags.contains("--replay") {
        // A replay also plays once when its port is opened. A test begun in the middle of that is rightly incomplete.
        let mut watch = shop.spawn("watch tensile --json --seconds 40");
        let is_over = |values: &serde_json::Value| {
            values["force_n"] == 0.0 && values["extension_mm"].as_f64() > Some(1.0)
        };
        assert!(watch.objects().any(|event| is_over(&event["values"])));
    }
    console
        .press("\t\t2\r")
        .confirm(1..=2)
        .sees("step 3 of")
        .press("\r")
        .sees("D3039 coupon");
    console
        .press("\r\r10 x 1\r\x1550\r\x1b[D\r2000\r")
        .sees("Use a smaller section")
        .press("y")
        .confirm(4..=8)
        .sees("step 9 of")
        .sees("Peak");
    (tester, console)
}

#[test]
fn a_specimen_goes_from_the_first_step_to_the_report() {
    let shop = Shop::new();
    let (mut tester, console) = ready_to_pull(&shop, "--replay strip.csv --rate 200");
    tester.tell("once");
    console
        .confirm(9..=9)
        .sees("BROKEN. PRESS OFF.")
        .confirm(10..=10)
        .sees("broken, 3000 N, 300.0 MPa");
    console
        .press("v")
        .sees("Apparent modulus")
        .press("]]")
        .sees("Keep this window")
        .press("y")
        .sees("Saved: fit window");
    console
        .press("x\r")
        .sees("Wrote")
        .press("\x1b")
        .confirm(11..=15)
        .sees("step 16 of")
        .press("n")
        .confirm(17..=17)
        .sees("completed");

    let report = std::fs::read_dir(shop.path("shop/exports"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let report = std::fs::read_to_string(report).unwrap();
    assert!(
        report.contains("<svg")
            && report.contains("300.0 MPa")
            && report.contains("chosen by hand (student-1)")
            && report.contains("Uncalibrated")
    );
    let result = shop.json("tensile report 1").remove(0);
    assert!(
        off_by(&result["modulus_mpa"], 70_000.0) < 0.001
            && off_by(&result["rp02_mpa"], 215.04) < 0.001,
        "{result}"
    );
}

#[test]
fn a_kill_or_a_pulled_cable_leaves_the_curve_marked_incomplete() {
    for unplugged in [false, true] {
        let shop = Shop::new();
        let (mut tester, console) = ready_to_pull(&shop, "--still");
        tester.tell("once");
        let loads = || {
            std::fs::read_to_string(shop.path("shop/data/curves/000001.csv"))
                .unwrap_or_default()
                .lines()
                .filter_map(|line| line.split(',').nth(1)?.parse::<f64>().ok())
                .fold(0.0, f64::max)
        };
        wait_until("the load is on the disk", || loads() > 300.0);
        if unplugged {
            tester.tell("unplug");
            console.sees("NOT RECORDING");
        }
        drop(console);
        let test = shop.json("tensile list").remove(0);
        assert_eq!(
            (test["ending"].as_str(), test["max_force_n"].as_f64()),
            (Some("incomplete"), Some(loads()))
        );
        assert!(shop.ok("tensile report 1").contains("INCOMPLETE"));
    }
}

#[test]
fn an_overload_alarms_on_any_screen_and_the_relay_stops_it_in_time() {
    let shop = Shop::new();
    let file = "shop/config/machines/tensile.toml";
    shop.write(
        file,
        shop.read(file).replace("# stop_command", "stop_command"),
    );
    let mut tester = shop.wire("tensile", "--still");
    let console = shop.console("");
    console.sees("Load 0.0 N").press("5");
    tester.tell("fault");
    console.sees("OVERLOAD. PRESS OFF NOW.");
    let mut watch = shop.spawn("watch tensile --json");
    let loads: Vec<f64> = watch
        .objects()
        .filter_map(|event| event["values"]["force_n"].as_f64())
        .take(10)
        .collect();
    assert!(
        loads[9] < 9316.0 && (loads[9] - loads[5]).abs() < 5.0,
        "{loads:?}"
    );
}

#[test]
fn files_give_a_series_and_a_bad_one_does_not_stop_the_rest() {
    let shop = Shop::absent();
    shop.write("<a>.csv", strip());
    shop.write("b.csv", strip());
    shop.write("bad.csv", "nothing here\n");
    let printed = shop.fails("tensile analyze <a>.csv bad.csv b.csv --area 10 --gauge-length 50 --units kgf --html r.html --out r.xlsx --curve c.csv", 1);
    assert!(
        printed.contains("bad.csv: No table")
            && printed.contains("30.59 kgf/mm²")
            && printed.contains("Standard deviation")
    );
    assert!(!shop.read("r.html").contains("<a>") && shop.path("r.xlsx").exists());
    assert_eq!(shop.read("c.csv").lines().count(), 1 + 2 * 211);
    let bare = shop.json("tensile analyze b.csv").remove(0);
    assert!(off_by(&bare["max_force_n"], 3000.0) < 1e-9 && bare["rm_mpa"].is_null());
}

fn off_by(found: &Value, expected: f64) -> f64 {
    found
        .as_f64()
        .map_or(f64::INFINITY, |found| (found / expected - 1.0).abs())
}

#[test]
#[ignore = "needs BENGKEL_REFERENCE_DATA"]
fn reference_results_match_the_published_ones() {
    let shop = Shop::absent();
    let mut compared = 0;
    for row in csv::Reader::from_path(reference("tensile/reference.csv"))
        .unwrap()
        .deserialize::<BTreeMap<String, String>>()
        .map(Result::unwrap)
    {
        let (file, is_steel) = (&row["file"], row["material"].contains("steel"));
        if row["ref_kind"] == "certified" {
            continue;
        }
        let number = |column: &str| {
            row[column]
                .split(' ')
                .next()
                .and_then(|text| text.parse::<f64>().ok())
        };
        let flags: String = [("area", "area_mm2"), ("gauge-length", "gauge_length_mm")]
            .iter()
            .filter_map(|(flag, column)| Some(format!(" --{flag} {}", number(column)?)))
            .collect();
        let method = if is_steel || row["ref_E_MPa"].is_empty() {
            "metal"
        } else {
            "plastic"
        };
        let found = shop
            .json(&format!(
                "tensile analyze '{}' --method {method}{flags}",
                reference(&format!("tensile/{file}"))
            ))
            .remove(0);
        for (ours, theirs, within) in [
            ("max_force_n", "ref_Fm_N", 0.001),
            ("rm_mpa", "ref_Rm_MPa", 0.001),
            ("rp02_mpa", "ref_Rp02_MPa", 0.005),
            ("reh_mpa", "ref_ReH_MPa", 0.01),
            (
                "modulus_mpa",
                "ref_E_MPa",
                if is_steel { 0.02 } else { f64::MAX },
            ),
        ] {
            let Some(published) = number(theirs) else {
                continue;
            };
            println!("{file} {ours}: {} against {published}", found[ours]);
            assert!(
                off_by(&found[ours], published) <= within,
                "{file}: {ours} is {}, not {published}",
                found[ours]
            );
            compared += 1;
        }
        assert!(
            found["rm_mpa"]
                .as_f64()
                .is_none_or(|rm| off_by(&found["reh_mpa"], rm) > 0.01),
            "{file}: Rm as ReH"
        );
        let warnings = found["warnings"].to_string();
        assert_eq!(
            (warnings.contains("cyclic"), warnings.contains("unbroken")),
            (
                row["notes"].contains("NOT monotonic"),
                row["notes"].contains("no fracture")
            ),
            "{file}: {warnings}"
        );
    }
    assert!(compared >= 30);
}

#[test]
#[ignore = "needs BENGKEL_REFERENCE_DATA"]
fn reference_norris_fit_matches_the_certified_values() {
    let found = Shop::absent()
        .json(&format!(
            "tensile calibrate '{}'",
            reference("tensile/nist-norris/Norris.dat")
        ))
        .remove(0);
    for (name, certified) in [
        ("slope", 1.002_116_818_020_45),
        ("intercept", -0.262_323_073_774_029),
        ("r_squared", 0.999_993_745_883_712),
        ("residual_sd", 0.884_796_396_144_373),
    ] {
        assert!(
            off_by(&found[name], certified) < 1e-11,
            "{name}: {}",
            found[name]
        );
    }
}

#[test]
#[ignore = "needs BENGKEL_REFERENCE_DATA"]
fn reference_curve_replayed_over_a_port_keeps_its_peak() {
    let shop = Shop::absent();
    let _tester = shop.simulate(
        "tensile",
        &format!(
            "--replay '{}' --rate 1000",
            reference("tensile/diy-pico-hx711/petg_xy_1.csv")
        ),
    );
    let mut watch = shop.spawn("watch tensile --port tensile --json --seconds 60");
    let peak = watch
        .objects()
        .filter_map(|event| event["values"]["force_n"].as_f64())
        .take(2100)
        .fold(0.0, f64::max);
    assert!((peak - 988.62).abs() < 0.1, "{peak}");
}

#[test]
fn a_pull_under_load_is_not_ended_by_a_stray_enter() {
    let shop = Shop::new();
    let (mut tester, console) = ready_to_pull(&shop, "--still");
    tester.tell("once");
    let mut watch = shop.spawn("watch tensile --json --seconds 40");
    assert!(
        watch
            .objects()
            .any(|event| event["values"]["force_n"].as_f64() > Some(100.0))
    );
    tester.tell("rest");
    console
        .confirm(9..=10)
        .sees("still under load")
        .press("y")
        .sees("step 11 of");
}
