//! Kills, damaged files, full disks and backups.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use crate::support::{BINARY, Console, Shop, wait_until};

const KILLS: u64 = 200;
const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures");

/// The same numbers on every run.
fn scatter(turn: u64, below: u64) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&turn.to_le_bytes()) % below
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path());
    paths
        .flat_map(|path| {
            if path.is_dir() {
                files_under(&path)
            } else {
                vec![path]
            }
        })
        .collect()
}

fn from_fixture(name: &str) -> Shop {
    let shop = Shop::absent();
    let fixture = Path::new(FIXTURES).join(name);
    for path in files_under(&fixture) {
        let copy = shop.path("shop").join(path.strip_prefix(&fixture).unwrap());
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::copy(path, copy).unwrap();
    }
    shop
}

fn history(shop: &Shop) -> Vec<String> {
    shop.json("history")
        .iter()
        .map(|entry| format!("{} {}", entry["id"], entry["text"]))
        .collect()
}

fn work(turn: u64) -> String {
    let mark = format!("mark-{turn}-end");
    match turn % 5 {
        0 => format!("fault log saw BELT-{turn} --note {mark} --by operator-1"),
        1 => format!("maintenance add drill {mark} --every '3 months' --by maintainer-1"),
        2 => format!("lockout add lathe --reason {mark} --by maintainer-{turn}"),
        3 => format!("maintenance done saw table-shafts --note {mark} --by maintainer-1"),
        _ => format!("order open cnc {mark} --by operator-1"),
    }
}

#[test]
fn no_confirmed_record_is_lost_in_two_hundred_kills() {
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "");
    let mut confirmed: Vec<u64> = (KILLS..KILLS + 5).collect();
    let start = Instant::now();
    for turn in &confirmed {
        shop.ok(&work(*turn));
    }
    // The kills are spread over the time that a command takes on this computer, and a little beyond.
    let mut span = start.elapsed() / 4;
    for turn in 0..KILLS {
        let console = turn.is_multiple_of(4).then(|| shop.console(""));
        if turn % 25 == 24 {
            let _ = std::fs::remove_dir_all(shop.path("shop/data/index"));
        }
        let mut command = shop.spawn(&work(turn));
        std::thread::sleep(Duration::from_micros(scatter(
            turn,
            span.as_micros() as u64,
        )));
        match console {
            Some(console) => drop(console),
            None => drop(command.0.kill()),
        }
        let mut said = String::new();
        command
            .0
            .stdout
            .take()
            .unwrap()
            .read_to_string(&mut said)
            .unwrap();
        confirmed.extend((!said.is_empty()).then_some(turn));
        span = span.mul_f64(if said.is_empty() { 1.05 } else { 0.95 });
    }
    assert!(
        (40..170).contains(&confirmed.len()),
        "the kills must fall on both sides: {}",
        confirmed.len()
    );
    let stored = history(&shop).join("\n");
    let lost: Vec<&u64> = confirmed
        .iter()
        .filter(|turn| stored.matches(&format!("mark-{turn}-end")).count() != 1)
        .collect();
    assert_eq!(lost, [&0; 0]);
    shop.ok("records verify");
}

#[test]
fn a_flipped_or_cut_file_of_any_kind_loses_nothing_in_silence() {
    let whole = history(&from_fixture("format-1"));
    for (turn, kind) in (0..).zip(
        [
            "journal.jsonl",
            "format.json",
            "curves/000001.csv",
            "index/db",
            "index/conf",
        ]
        .repeat(6),
    ) {
        let shop = from_fixture("format-1");
        shop.ok("history");
        let path = shop.path("shop/data").join(kind);
        let mut bytes = std::fs::read(&path).unwrap();
        let filled: Vec<usize> = (0..bytes.len() - 1)
            .filter(|place| bytes[*place] != 0)
            .collect();
        let place = filled[scatter(turn, filled.len() as u64) as usize];
        if turn % 2 == 0 {
            bytes[place] ^= 1 << scatter(turn, 8)
        } else {
            bytes.truncate(place)
        }
        std::fs::write(&path, &bytes).unwrap();

        let verified = shop.run_with("records verify", "");
        let said =
            String::from_utf8_lossy(&[verified.stdout, verified.stderr].concat()).into_owned();
        match verified.status.code() {
            Some(0) if kind != "journal.jsonl" && !kind.starts_with("curves") => {
                assert_eq!(history(&shop), whole, "{kind} {turn}")
            }
            Some(1) if !kind.starts_with("index") => {
                assert!(said.contains(kind), "{kind} {turn}: {said}")
            }
            other => panic!("{kind} {turn} ended with {other:?}: {said}"),
        }
        if kind == "journal.jsonl" && turn % 2 == 0 {
            assert!(
                std::fs::read(&path).unwrap().starts_with(&bytes),
                "the damage is not overwritten"
            );
            shop.run_with("records rebuild", "");
            let left = history(&shop);
            assert!(
                whole.iter().filter(|entry| !left.contains(entry)).count() <= 2,
                "{turn}: {left:#?}"
            );
        }
    }
}

#[test]
fn the_records_of_format_1_open_whole() {
    let shop = from_fixture("format-1");
    let verified = shop.json("records verify").remove(0);
    assert_eq!(
        verified["records"],
        std::fs::read_to_string(format!("{FIXTURES}/format-1/data/journal.jsonl"))
            .unwrap()
            .lines()
            .count()
    );
    assert_eq!(shop.json("fault list")[0]["code"], "ALE06");
    assert_eq!(shop.json("gcode jobs")[0]["ending"], "completed");
    assert_eq!(shop.json("cutlist show")[0]["done"], 1);
    assert_eq!(shop.json("lockout list")[0]["machine"], "drill");
    assert!(shop.json("tensile list")[0]["max_force_n"].as_f64() > Some(3000.0));
    assert!(
        history(&shop)
            .iter()
            .any(|entry| entry.contains("Drive X is commissioned"))
    );
    assert!(
        shop.run_with("handover --note kept --by supervisor-1", "2468\n")
            .status
            .success()
    );
}

#[test]
fn the_calibration_and_the_rarer_records_of_format_1_open_whole() {
    let shop = from_fixture("format-1-calibration");
    assert_eq!(shop.json("records verify")[0]["records"], 59);
    let calibration = shop.json("tensile calibrations").remove(0);
    assert_eq!(calibration["reference"], "scale A");
    assert_eq!(calibration["slope"], 1.007_912_102_643_468_5);
    // Eighteen points were taken, and three of them dropped.
    assert!(shop.ok("tensile calibrations 1").contains("(n = 15)"));
    assert_eq!(
        shop.json("fault explain CLAMP")[0]["remedies"][0],
        "Replace the pad"
    );
    assert!(!shop.ok("maintenance due --all").contains("chuck-key"));
    let history = history(&shop).join("\n");
    for entry in [
        "Retired: chuck-key",
        "journal.jsonl:2: record 2 is damaged",
        "The damage to the records was acknowledged",
        "The clock was confirmed as right",
    ] {
        assert!(history.contains(entry), "{entry}: {history}");
    }
    assert!(
        shop.run_with("handover --note kept --by supervisor-1", "2468\n")
            .status
            .success()
    );
}

#[test]
fn the_overrules_of_format_1_open_whole() {
    let shop = from_fixture("format-1-overrule");
    assert_eq!(shop.json("records verify")[0]["records"], 4);
    assert_eq!(
        history(&shop)
            .join("\n")
            .matches("The nameplate says ASD-A0421-AB")
            .count(),
        2
    );
}

#[test]
fn a_newer_format_is_refused_and_left_untouched() {
    let shop = from_fixture("format-1");
    shop.write("shop/data/format.json", r#"{"format":2}"#);
    let contents = || {
        files_under(&shop.path("shop/data"))
            .into_iter()
            .map(|path| (std::fs::read(&path).unwrap(), path))
            .collect::<Vec<_>>()
    };
    let before = contents();
    for line in [
        "history",
        "records verify",
        "records rebuild",
        "records backup copy.zip",
        "fault log saw BELT --by operator-1",
    ] {
        assert!(shop.fails(line, 1).contains("format 2"), "{line}");
    }
    assert_eq!(contents(), before);
}

#[test]
fn a_backup_made_beside_the_console_is_checked_and_restored_and_replaces_nothing_unasked() {
    let shop = from_fixture("format-1");
    let console = shop.console("");
    let whole = history(&shop);
    shop.ok("records backup copy.zip");
    assert!(
        shop.fails("records restore copy.zip --replace", 1)
            .contains("console")
    );
    drop(console);
    assert!(
        shop.fails("records restore copy.zip", 1)
            .contains("--replace")
    );
    shop.write("notes.txt", "mine");
    shop.fails("records backup notes.txt", 1);

    let good = std::fs::read(shop.path("copy.zip")).unwrap();
    let flipped = [
        &good[..good.len() / 2],
        &[!good[good.len() / 2]],
        &good[good.len() / 2 + 1..],
    ]
    .concat();
    for bad in [&flipped, &good[..good.len() - 40]] {
        shop.write("bad.zip", bad);
        assert!(
            shop.fails("records restore bad.zip --home other", 1)
                .contains("no sound backup")
                && !shop.path("other").exists()
        );
    }
    shop.ok("records restore copy.zip --replace");
    assert!(
        shop.path("shop/before-restore-1/data/journal.jsonl")
            .exists()
    );
    assert_eq!(history(&shop), whole);
    assert_eq!(shop.json("records verify")[0]["curves"], 1);
}

#[test]
fn the_console_backs_up_daily_and_removes_only_its_own_oldest() {
    let shop = Shop::new();
    shop.write(
        "shop/config/shop.toml",
        format!(
            "[backup]\nfolder = '{}'\nkeep = 2",
            shop.path("stick").display()
        ),
    );
    assert!(shop.fails("records backup", 1).contains("plugged in"));
    std::fs::create_dir(shop.path("stick")).unwrap();
    let station = serde_json::from_str::<serde_json::Value>(&shop.read("shop/data/format.json"))
        .unwrap()["station"]
        .clone();
    let name = |day: &str| format!("stick/bengkel-{}-{day}.zip", station.as_str().unwrap());
    let old = [
        name("2001-01-01"),
        name("2001-01-02"),
        "stick/bengkel-other-2000-01-01.zip".into(),
    ];
    for path in &old {
        shop.write(path, "");
    }
    let _console = shop.console("");
    wait_until("the oldest has gone", || !shop.path(&old[0]).exists());
    assert!(
        shop.path(&old[1]).exists()
            && shop.path(&old[2]).exists()
            && files_under(&shop.path("stick")).len() == 3
    );
}

/// A command under a `ulimit`. With `-f 1` no file can grow past one block, as on a disk that is full.
pub fn limited(shop: &Shop, limit: &str, line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit {limit}; exec \"$0\" {line}"), BINARY]);
    command
        .current_dir(shop.folder())
        .env("BENGKEL_HOME", shop.path("shop"))
        .env("LC_ALL", "C.UTF-8");
    command
}

#[test]
fn with_a_full_disk_readings_alarms_and_stop_work_and_nothing_is_confirmed() {
    let shop = Shop::new();
    let mut rig = shop.wire("cnc", "--still");
    let _lathe = shop.wire("lathe", "--busy");
    shop.ok("fault log saw BELT --by operator-1");
    let refused = limited(&shop, "-f 1", "fault log saw BLADE --by operator-1")
        .output()
        .unwrap();
    assert_eq!((refused.status.code(), refused.stdout.len()), (Some(1), 0));

    let console = Console::start(&limited(&shop, "-f 1", "--by operator-1"));
    console
        .sees("X 0.000 mm")
        .sees("Wood lathe running")
        .sees("BELT");
    rig.tell("fault");
    console
        .sees("ALE06 (Y)")
        .sees("RECORDS CANNOT BE SAVED")
        .press(" ")
        .sees("Wood lathe idle");
    drop(console);
    assert_eq!(shop.json("fault list").len(), 1);
    shop.ok("records verify");
}

#[test]
fn files_past_their_limits_are_refused_unread() {
    let shop = Shop::new();
    std::fs::File::create(shop.path("huge"))
        .unwrap()
        .set_len(1 << 40)
        .unwrap();
    for (line, limit) in [
        ("gcode check huge", "64 MiB"),
        ("tensile analyze huge --area 1", "32 MiB"),
        ("maintenance import huge --by maintainer-1", "32 MiB"),
        ("cutlist import huge --by operator-1", "32 MiB"),
        ("sop check huge", "1 MiB"),
        ("gcode check /dev/zero", "64 MiB"),
    ] {
        assert!(shop.fails(line, 1).contains(limit), "{line}");
    }
    shop.write("long.nc", format!("G0X{}", "1".repeat(5_000_000)));
    shop.write("many.nc", "\n".repeat(2_000_001));
    assert!(
        shop.fails("gcode check long.nc", 1).len() < 1000
            && shop.fails("gcode check many.nc", 1).contains("2000000")
    );
}
