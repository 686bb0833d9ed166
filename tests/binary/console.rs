use rustix::process::Signal;

use crate::support::{Shop, wait_until};

#[test]
fn a_day_of_work_is_all_there_after_a_kill() {
    let shop = Shop::new();
    let mut rig = shop.wire("cnc", "--still");
    let console = shop.console("");
    console.sees("X 0.000 mm");
    rig.tell("work");
    console.until("moved", |screen| {
        screen.contains("running X") && !screen.contains("X 0.000 mm")
    });

    console
        .press("2\r")
        .sees("Who are you?")
        .press("operator-1\r")
        .confirm(1..=5)
        .sees("completed");
    console
        .press("\r")
        .sees("Turn a piece")
        .press("\r")
        .confirm(1..=2)
        .sees("step 3 of");

    rig.tell("fault");
    console
        .sees("ALE06 (Y) Overload")
        .sees("r Remedy")
        .press("r")
        .sees("Turn the screw by hand");
    console
        .press("5\r")
        .sees("Mark done")
        .press("\r")
        .sees("Note")
        .press("swept\r\r")
        .sees("Next due");
    drop(console);

    let console = shop.console("");
    console.sees("Turn a piece, step 3 of").sees("ALE06 (Y)");
    console
        .press("6")
        .sees("Hand-over")
        .press("\x1b[C\x1b[C\x1b[C")
        .sees("Done on");
    assert_eq!(
        shop.json("sop history --outcome completed")[0]["procedure"],
        "lathe-inspection"
    );
    assert_eq!(
        shop.json("fault list").len(),
        1,
        "a fault that lasts through a restart is logged once"
    );
    assert!(shop.ok("history --kind upkeep").contains("swept"));
}

#[test]
fn a_pulled_cable_shows_and_the_link_comes_back() {
    let shop = Shop::new();
    let mut rig = shop.wire("cnc", "--still");
    let console = shop.console("");
    console.sees("X 0.000 mm");
    rig.tell("unplug");
    console.sees("LINK DOWN X STALE");
    rig.tell("plug");
    console.sees("X 0.000 mm");
}

#[test]
fn run_hours_from_the_wire_block_a_job_until_the_task_is_done() {
    let shop = Shop::new();
    let mut lathe = shop.wire("lathe", "");
    shop.ok("maintenance add lathe Grease --every '0.0002 hours' --critical --by maintainer-1");
    shop.inspect("lathe");
    let console = shop.console("--by maintainer-1");
    console.sees("idle");
    lathe.tell("work");
    console.sees("OVERDUE: Grease").press(" ").sees("idle");
    assert!(
        shop.fails("sop start lathe-operation --by operator-1", 1)
            .contains("critical task is overdue")
    );
    console
        .press("2\r")
        .sees("What blocks Wood lathe")
        .press("\r")
        .sees("Mark done")
        .press("\r\r\r")
        .sees("Nothing blocks it now");
    console.press("\r\r").sees("Turn a piece · step 1");
}

#[test]
fn with_no_shop_the_demo_opens_and_keeps_to_itself() {
    let shop = Shop::absent();
    let mut console = shop.console("");
    console
        .sees("SIMULATED")
        .sees("bengkel init")
        .sees("CNC rig running")
        .press("\t\t\tF")
        .sees("ALE06 (Y)");
    console.press("C").sees("LINK DOWN").press("q");
    assert_eq!(console.exit_code(), 0);
    assert!(shop.json("fault list").is_empty());
    assert!(
        shop.json("fault list --demo")
            .iter()
            .all(|fault| fault["simulated"] == true)
    );
}

#[test]
fn the_terminal_is_given_back_on_quitting_and_on_signals() {
    let shop = Shop::new();
    for signal in [
        None,
        Some(Signal::TERM),
        Some(Signal::INT),
        Some(Signal::HUP),
    ] {
        let mut console = shop.console("");
        assert!(!console.is_restored());
        match signal {
            Some(signal) => console.signal(signal),
            None => drop(console.press("q")),
        }
        assert_eq!(console.exit_code(), 0);
        wait_until("the terminal is restored", || console.is_restored());
    }
}

#[test]
fn another_shell_works_through_the_open_console_and_a_second_console_is_told() {
    let shop = Shop::new();
    let _rig = shop.wire("cnc", "");
    let console = shop.console("");
    shop.ok("fault log saw jam --by operator-2");
    console.sees("▲ JAM");
    assert!(
        shop.spawn("watch cnc --json --seconds 60")
            .objects()
            .any(|event| event["values"]["x_mm"].is_f64())
    );
    assert!(shop.fails("", 1).contains("already open"));
    assert!(shop.ok("stop").contains("STOP sent"));
}

#[test]
fn a_broken_procedure_does_not_take_the_console_down() {
    let shop = Shop::new();
    shop.write(
        "shop/config/procedures/mine.toml",
        "machine = \"saw\"\ntitle = \"Mine\"\n[[step]]\ntxet = \"Look\"\n",
    );
    shop.console("")
        .sees("Mistakes in the configuration")
        .press("6\x1b[D")
        .sees("mine.toml:4");
    assert!(shop.fails("sop check", 1).contains("mine.toml:4"));
}

#[test]
fn a_window_that_shrinks_and_grows_is_drawn_afresh() {
    let shop = Shop::absent();
    let console = shop.console("demo --still");
    console.resize(30, 8);
    console.sees("too small");
    let (written, _) = console.output();
    console.resize(200, 60);
    console.sees("Magnetic drill").sees("q Quit");
    assert!(console.output().0 > written && console.screen().lines().count() == 60);
}
