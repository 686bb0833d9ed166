use serde_json::json;

use crate::peers::pymodbus;
use crate::support::{Console, Process, Shop, wait_until};

/// Walks the commissioning of X, with `hand` turning the screw when it is asked for.
pub fn commission(console: &Console, panel: &str, hand: &mut Process) {
    console
        .sees("X 0.000 mm")
        .press("\t\t\t2\x1b[C")
        .sees("not commissioned")
        .press("n");
    console
        .sees("step 1 of")
        .press("\r")
        .sees("‹ X ›")
        .press("\r")
        .confirm(2..=4);
    console
        .sees("step 5 of")
        .press("\r")
        .sees("Answer")
        .press("77\r")
        .sees("not 77")
        .press(&format!("\x15{panel}\r"));
    console.sees("0 counts").press("\r").sees("shows 0 turns");
    hand.tell("turn");
    console.sees("10000 counts").confirm(6..=7);
    for step in [8, 9] {
        console
            .sees(&format!("step {step} of"))
            .press("\r")
            .sees("everybody clear")
            .press("y");
    }
    console
        .confirm(10..=10)
        .sees("Close")
        .press("\r")
        .sees("X commissioned");
}

fn commissioned() -> (Shop, Process, Console) {
    let shop = Shop::new();
    let mut rig = shop.wire("cnc", "--still");
    let console = shop.console("--by maintainer-1");
    commission(&console, "101", &mut rig);
    (shop, rig, console)
}

#[test]
fn a_killed_console_leaves_the_motor_to_its_watchdog() {
    let (shop, _rig, console) = commissioned();
    console
        .press("\x1b[D")
        .sees("j Jog")
        .press("j")
        .sees("z Reference")
        .press("z\r35\r")
        .sees("X now reads");
    console.press("g\r68\r").sees("way clear?").press("y");
    let mut watch = shop.spawn("watch cnc --json --seconds 40");
    assert!(
        watch
            .objects()
            .any(|event| event["values"]["x_rpm"] == 100.0)
    );
    drop(console);
    // Any traffic would feed the watchdog, so its second has to pass unobserved.
    std::thread::sleep(std::time::Duration::from_millis(1500));
    let events = shop.json("watch cnc --seconds 1");
    assert!(
        events
            .iter()
            .any(|event| event["code"] == "ALE20" && event["source"] == "X")
    );
    let values = &events
        .iter()
        .rfind(|event| event["type"] == "reading")
        .unwrap()["values"];
    assert!(
        values["x_rpm"] == 0.0 && values["x_mm"].as_f64() < Some(20.0),
        "{values}"
    );

    let console = shop.console("--by maintainer-1");
    console
        .sees("r Remedy")
        .press("r")
        .sees("e Reset the drive")
        .press("e")
        .sees("ALE20 was reset");
}

#[test]
fn the_documented_set_up_is_previewed_written_and_tested_live() {
    let (shop, mut rig, console) = commissioned();
    assert!(
        shop.fails("rig restore Y --documented --yes --by maintainer-1", 1)
            .contains("not commissioned")
    );
    console
        .press("\r")
        .sees("P1-01")
        .press("d")
        .sees("w Write")
        .press("w")
        .sees("P2-17 21 → 113")
        .sees("with no: emergency stop");
    console
        .press("y")
        .sees("Differences: 0")
        .press("\x1b")
        .sees("X: NO emergency stop, reverse limit, forward limit");
    assert!(shop.ok("history").contains("P2-15 22 → 0"));

    let run = shop
        .json("sop start cnc-position-test --by maintainer-1")
        .remove(0)["id"]
        .clone();
    let step = |answer: &str| {
        shop.run_with(&format!("sop step {run} {answer} --by maintainer-1"), "")
            .status
            .success()
    };
    assert!(
        step("X") && step("") && step("") && !step("5000"),
        "a typed figure is no measurement"
    );
    console.press("2\r");
    for counts in ["5000", "1250", "25", "2500"] {
        rig.tell("once");
        console.sees(&format!(": {counts} counts"));
        assert!(step(""));
        console.sees(": 0 counts");
    }
    assert!(step("") && step(""));
    assert_eq!(
        shop.json("sop history").pop().unwrap()["state"],
        "completed"
    );

    shop.ok("rig restore X --yes --by maintainer-1");
    wait_until("the safeguards are back", || {
        shop.json("rig status")[0]["unassigned"] == json!([])
    });
}

#[test]
fn a_skipped_check_commissions_nothing() {
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "--still");
    let console = shop.console("");
    console.sees("X 0.000 mm");
    shop.ok("sop start cnc-commissioning --by supervisor-1");
    for answer in ["X", "", "", "", "101", "--skip hurry"] {
        shop.ok(&format!("sop step 1 {answer} --by supervisor-1"));
    }
    assert!(
        shop.fails("sop step 1 --by supervisor-1", 1)
            .contains("skipped")
    );
    for _step in 7..=10 {
        shop.ok("sop step 1 --skip hurry --by supervisor-1");
    }
    assert_eq!(shop.json("rig status")[0]["commissioned"], false);
}

fn drive_status(shop: &Shop) -> Vec<serde_json::Value> {
    let printed = String::from_utf8(shop.run_with("rig status --json", "").stdout).unwrap();
    printed
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn a_b2_among_the_drives_is_named_and_gives_no_reading() {
    let shop = Shop::absent();
    let _rig = shop.simulate("cnc", "--still --b2 Y");
    let output = shop.run_with("watch cnc --port cnc --json --seconds 2", "");
    let events = String::from_utf8_lossy(&output.stdout);
    let warnings = String::from_utf8_lossy(&output.stderr);
    assert!(
        events.contains("\"x_mm\":0.0") && !events.contains("\"y_mm\":0"),
        "{events}"
    );
    assert_eq!(
        warnings
            .matches("Drive Y (station 2): looks like an ASDA-B2 or -A2")
            .count(),
        1,
        "{warnings}"
    );
}

#[test]
fn an_overrule_is_recorded_kept_to_its_drive_and_withdrawn() {
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "--still --b2 X,Y,Z");
    assert!(shop.fails("rig status", 1).contains("bengkel rig overrule"));
    let overrule = "rig overrule X --reason 'nameplate says AB' --by maintainer-1";
    assert!(
        shop.fails(overrule, 1).contains("nameplate says ASD-A"),
        "nobody answered the question"
    );
    shop.ok(&format!("{overrule} --yes"));
    assert!(shop.ok("history").contains("nameplate says AB"));

    shop.ok("records rebuild");
    let drives = drive_status(&shop);
    let overruled: Vec<_> = drives
        .iter()
        .map(|drive| drive["overruled"].clone())
        .collect();
    assert_eq!(
        (json!(overruled), &drives[0]["model"]),
        (json!([true, false, false]), &json!("b2_or_a2"))
    );
    let mut watch = shop.spawn("watch cnc --json --seconds 40");
    let reading = watch
        .objects()
        .find(|event| event["type"] == "reading")
        .unwrap();
    assert!(reading["values"]["x_mm"].is_f64() && reading["values"]["y_mm"].is_null());
    drop(watch);

    shop.ok("rig overrule X --withdraw --by maintainer-1");
    assert!(
        shop.fails("rig overrule X --withdraw --by maintainer-1", 1)
            .contains("not overruled")
    );
    assert!(shop.fails("rig read X", 1).contains("ASDA-B2"));
}

#[test]
fn a_drive_that_passes_is_not_overruled() {
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "--still --b2 Y");
    let overrule = "--reason 'nameplate says AB' --yes --by";
    assert!(
        shop.fails(&format!("rig overrule X {overrule} maintainer-1"), 1)
            .contains("nothing to overrule")
    );
}

#[test]
fn a_b2_on_a_reopened_port_is_overruled_and_withdrawn_in_the_console() {
    let shop = Shop::new();
    let rig = shop.wire("cnc", "--still");
    let console = shop.console("--by maintainer-1");
    console
        .sees("X 0.000 mm")
        .press("\t\t\t2\x1b[C")
        .sees("answers as an ASDA-A or -AB");
    drop(rig);
    let _ = std::fs::remove_file(shop.path("cnc"));
    let _rig = shop.simulate("cnc", "--still --b2 X");
    console
        .sees("X looks like an ASDA-B2 or -A2")
        .press("o")
        .sees("Go on only if")
        .press("\r");
    console
        .sees("cannot be empty")
        .press("it is an AB\r")
        .sees("a maintainer overruled it");
    console
        .sees("maintainer-1: it is an AB")
        .press("w")
        .sees("only if it passes")
        .press("y");
    console
        .sees("X looks like an ASDA-B2 or -A2")
        .sees("o Overrule the test");
}

#[test]
fn the_runaway_is_two_watchdog_periods_at_full_speed() {
    let (shop, _rig, console) = commissioned();
    console.sees("up to 17.5 mm more at 300 rpm");
    let runaways: Vec<_> = drive_status(&shop)
        .iter()
        .map(|drive| drive["runaway_mm"].clone())
        .collect();
    assert_eq!(json!(runaways), json!([17.5, null, null]));
}

#[test]
#[ignore = "needs pymodbus and socat"]
fn peer_pymodbus_is_commissioned_backed_up_and_restored() {
    let shop = Shop::new();
    let [mut drives, _cable] = pymodbus(&shop, "rtu at-rest");
    shop.ok(&format!(
        "ports --assign cnc --port {}",
        shop.path("cnc").display()
    ));
    let console = shop.console("--by maintainer-1");
    commission(&console, "101", &mut drives);
    console.sees("hex");
    drop(console);

    let value_of = |name: &str| {
        shop.json("rig read X")
            .into_iter()
            .find(|row| row["parameter"] == name)
            .unwrap()["value"]
            .clone()
    };
    shop.ok("rig backup X --by maintainer-1");
    shop.ok("rig read X --out factory.csv");
    shop.write("changes.csv", "Parameter;Nilai\np1-15;-3\nP2-17;113\n");
    shop.ok("rig restore X changes.csv --yes --by maintainer-1");
    assert_eq!(
        (value_of("P1-15"), value_of("P2-17")),
        (json!(-3), json!(113))
    );
    drives.tell("show 0x211");
    assert_eq!(drives.objects().next(), Some(json!(0x113)));
    shop.fails("rig compare X factory.csv", 1);
    shop.ok("rig restore X --yes --by maintainer-1");
    shop.ok("rig compare X factory.csv");
}
