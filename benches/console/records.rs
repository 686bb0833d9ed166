//! A shop with years of records.

use std::io::{BufWriter, Write};
use std::time::{Duration, Instant};

use chrono::{Local, TimeDelta};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::measure::{median, mib, ms, timed, timed_with_peak};
use crate::resting::first_screen;
use crate::support::Shop;

/// One shift: an inspection of five steps, a fault that comes and goes, upkeep and run hours.
fn shift(number: u64, started: &Value, day: &str) -> Vec<Value> {
    let machine = ["lathe", "saw", "tensile", "cnc", "drill"][number as usize % 5];
    let step = |step: u32| {
        let state = if step == 4 {
            json!({ "ended": "completed" })
        } else {
            json!("active")
        };
        json!([{ "type": "run_moved", "run": number, "step": step, "state": state, "happening": { "what": "done", "finding": { "kind": "passed" } } }])
    };
    let mut run = started.clone();
    run["run"] = number.into();
    let fault = json!({ "id": number, "machine": machine, "code": format!("ALE{:02}", number % 23 + 1), "source": "X", "origin": "wire", "priority": "high", "note": null });
    let change = |change: &str| json!({ "type": "fault_changed", "fault": number, "change": { "change": change } });
    let title = json!({ "en": "Oil the shafts", "id": "Lumasi poros" });
    let completion = json!({ "machine": "saw", "task": "table-shafts", "title": title, "on": day, "meters": {}, "checked": [], "note": "oiled" });
    let rest = [
        json!([{ "type": "fault_raised", "fault": fault, "context": { "operator": null, "run": null, "step": null, "values": {}, "traces": {} } }]),
        json!([change("returned"), change("acknowledged")]),
        json!([{ "type": "task_done", "completion": completion }]),
        json!([{ "type": "metered", "machine": machine, "added": { "run_hours": 0.01 }, "by_hand": false }]),
    ];
    [json!([run])]
        .into_iter()
        .chain((0..5).map(step))
        .chain(rest)
        .collect()
}

/// Ten years up to yesterday, written straight into the journal behind one real inspection.
fn fill(shop: &Shop, records: u64) {
    shop.inspect("lathe");
    let lines: Vec<Value> = shop
        .read("shop/data/journal.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let started = lines
        .iter()
        .flat_map(|line| line["events"].as_array().unwrap())
        .find(|event| event["type"] == "run_started")
        .unwrap();
    let mut seq = lines.len() as u64;
    let mut hash = lines[lines.len() - 1]["hash"].as_str().unwrap().to_owned();
    let mut journal = BufWriter::new(
        std::fs::File::options()
            .append(true)
            .open(shop.path("shop/data/journal.jsonl"))
            .unwrap(),
    );
    let shifts = records / 10;
    let end = Local::now() - TimeDelta::hours(1);
    for number in 2..=shifts {
        let at = end - TimeDelta::seconds((3650 * 86_400 * (shifts - number) / shifts) as i64);
        for events in shift(number, started, &at.date_naive().to_string()) {
            seq += 1;
            let line =
                json!({ "seq": seq, "at": at, "by": "operator-1", "prev": hash, "events": events })
                    .to_string();
            let body = &line[..line.len() - 1];
            hash = hex::encode(&Sha256::digest(body)[..16]);
            writeln!(journal, r#"{body},"hash":"{hash}"}}"#).unwrap();
        }
    }
}

pub fn with(records: u64) {
    let shop = Shop::new();
    fill(&shop, records);
    shop.write("shop/config/shop.toml", "[backup]\ndaily = false");
    std::fs::remove_dir_all(shop.path("shop/data/index")).unwrap();
    let (rebuild, rebuild_mib) = timed_with_peak(&mut shop.command("fault list --limit 1"));
    assert!(shop.json("doctor").iter().all(|check| check["ok"] == true));
    let launch = median(5, || {
        let (mut console, time) = first_screen(&shop, "No alarms");
        console.press("q");
        console.exit_code();
        time
    });
    let (console, _) = first_screen(&shop, "No alarms");
    let until_still = |keys: &str| {
        let pressed = Instant::now();
        console.press(keys);
        std::thread::sleep(Duration::from_millis(400));
        console.output().1.saturating_duration_since(pressed)
    };
    let screens = [("2", 5), ("3", 4), ("4", 3), ("5", 3), ("6", 5)]
        .into_iter()
        .flat_map(|(digit, tabs)| (0..tabs).map(move |tab| (digit, tab)));
    let times: Vec<_> = screens
        .map(|(digit, tab)| {
            (
                until_still(if tab == 0 { digit } else { "\x1b[C" }),
                digit,
                tab,
            )
        })
        .collect();
    let year = format!(
        "--from {} --to {}",
        (Local::now() - TimeDelta::days(2000)).date_naive(),
        (Local::now() - TimeDelta::days(1635)).date_naive()
    );
    let filters = [
        "fault list --machine cnc --code ALE06",
        "fault list --code ALE77",
        "sop history --outcome failed",
        "history --machine saw --kind upkeep",
    ];
    let filtered = filters
        .iter()
        .flat_map(|line| [(*line).to_owned(), format!("{line} {year}")]);
    let filter = filtered
        .map(|line| {
            (
                timed(&mut shop.command(&format!("{line} --limit 300 --json"))),
                line,
            )
        })
        .max()
        .unwrap();
    let screen = times.iter().max().unwrap();
    println!(
        "rebuild {rebuild:.1?} in {rebuild_mib:.0} MiB; first screen {launch:.0} ms; slowest screen {:.0} ms ({}, tab {}); slowest filter {:.0} ms ({}); peak {:.0} MiB",
        ms(screen.0),
        screen.1,
        screen.2 + 1,
        ms(filter.0),
        filter.1,
        mib(console.id(), "VmHWM"),
    );
}
