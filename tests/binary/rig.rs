use serde_json::json;

use crate::support::{Console, Process, Shop, wait_until};

/// Walks the commissioning of X, with `hand` turning the screw when it is asked for.
pub fn commission(console: &Console, panel: &str, hand: &mut Process) {
    console.sees("X 0.000 mm").press("\t\t\t2\x1b[C").sees("not commissioned").press("n");
    console.sees("step 1 of").press("\r").sees("‹ X ›").press("\r").confirm(2..=4);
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
        console.sees(&format!("step {step} of")).press("\r").sees("everybody clear").press("y");
    }
    console.confirm(10..=10).sees("Close").press("\r").sees("X commissioned");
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
    console.press("\x1b[D").sees("j Jog").press("j").sees("z Reference").press("z\r35\r").sees("X now reads");
    console.press("g\r68\r").sees("way clear?").press("y");
    let mut watch = shop.spawn("watch cnc --json --seconds 40");
    assert!(watch.objects().any(|event| event["values"]["x_rpm"] == 100.0));
    drop(console);
    // Any traffic would feed the watchdog, so its second has to pass unobserved.
    std::thread::sleep(std::time::Duration::from_millis(1500));
    let events = shop.json("watch cnc --seconds 1");
    assert!(events.iter().any(|event| event["code"] == "ALE20" && event["source"] == "X"));
    let values = &events.iter().rfind(|event| event["type"] == "reading").unwrap()["values"];
    assert!(values["x_rpm"] == 0.0 && values["x_mm"].as_f64() < Some(20.0), "{values}");

    let console = shop.console("--by maintainer-1");
    console.sees("r Remedy").press("r").sees("e Reset the drive").press("e").sees("ALE20 was reset");
}

#[test]
fn the_documented_set_up_is_previewed_written_and_tested_live() {
    let (shop, mut rig, console) = commissioned();
    assert!(shop.fails("rig restore Y --documented --yes --by maintainer-1", 1).contains("not commissioned"));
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

    let run = shop.json("sop start cnc-position-test --by maintainer-1").remove(0)["id"].clone();
    let step = |answer: &str| {
        shop.run_with(&format!("sop step {run} {answer} --by maintainer-1"), "").status.success()
    };
    assert!(step("X") && step("") && step("") && !step("5000"), "a typed figure is no measurement");
    console.press("2\r");
    for counts in ["5000", "1250", "25", "2500"] {
        rig.tell("once");
        console.sees(&format!(": {counts} counts"));
        assert!(step(""));
        console.sees(": 0 counts");
    }
    assert!(step("") && step(""));
    assert_eq!(shop.json("sop history").pop().unwrap()["state"], "completed");

    shop.ok("rig restore X --yes --by maintainer-1");
    wait_until("the safeguards are back", || shop.json("rig status")[0]["unassigned"] == json!([]));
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
    assert!(shop.fails("sop step 1 --by supervisor-1", 1).contains("skipped"));
    (7..=10).for_each(|_| drop(shop.ok("sop step 1 --skip hurry --by supervisor-1")));
    assert_eq!(shop.json("rig status")[0]["commissioned"], false);
}

#[test]
#[ignore = "needs pymodbus and socat"]
fn peer_pymodbus_is_commissioned_backed_up_and_restored() {
    let shop = Shop::new();
    let [mut drives, _cable] = crate::peers::pymodbus(&shop, "rtu at-rest");
    shop.ok(&format!("ports --assign cnc --port {}", shop.path("cnc").display()));
    let console = shop.console("--by maintainer-1");
    commission(&console, "101", &mut drives);
    console.sees("hex");
    drop(console);

    let value_of = |name: &str| {
        shop.json("rig read X").into_iter().find(|row| row["parameter"] == name).unwrap()["value"].clone()
    };
    shop.ok("rig backup X --by maintainer-1");
    shop.ok("rig read X --out factory.csv");
    shop.write("changes.csv", "Parameter;Nilai\np1-15;-3\nP2-17;113\n");
    shop.ok("rig restore X changes.csv --yes --by maintainer-1");
    assert_eq!((value_of("P1-15"), value_of("P2-17")), (json!(-3), json!(113)));
    drives.tell("show 0x211");
    assert_eq!(drives.objects().next(), Some(json!(0x113)));
    shop.fails("rig compare X factory.csv", 1);
    shop.ok("rig restore X --yes --by maintainer-1");
    shop.ok("rig compare X factory.csv");
}
