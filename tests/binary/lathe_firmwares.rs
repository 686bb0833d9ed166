//! What the console says of a lathe's controller, on each firmware and over a network.

use crate::lathe::{LONG, RUN, at_rest, cuts, fixture, last_job, watch_until};
use crate::support::{Console, Shop};

fn run_on(port: &str) -> String {
    RUN.replace("--port lathe", &format!("--port {port}"))
}

#[test]
fn a_limit_alarm_and_homing_are_not_shown_as_a_bad_link() {
    let shop = Shop::new();
    let mut lathe = shop.wire("lathe", "--set 22=1");
    let console = shop.console("--by operator-1");
    let blames_link = |screen: &str| screen.contains("STALE") || screen.contains("LINK DOWN");
    console
        .sees("FAULT")
        .press("2")
        .sees("j Jog")
        .press("j")
        .sees("h Home")
        .press("h")
        .sees("way clear?")
        .press("y");
    console.sees("Homing: the axes");
    console.until("has homed", |screen| {
        assert!(!blames_link(screen), "{screen}");
        screen.contains("idle")
    });

    lathe.tell("fault");
    console.sees("After a limit alarm");
    let printed = shop.ok("watch lathe --json --seconds 3");
    assert!(
        printed.contains(r#""state":"Alarm""#) && !printed.contains("stale"),
        "{printed}"
    );
    assert!(!blames_link(&console.words()), "{}", console.screen());
}

#[test]
fn garbled_replies_stop_the_job_and_are_logged() {
    let shop = Shop::new();
    let mut lathe = shop.wire("lathe", "");
    shop.write(
        "part.nc",
        format!("M3S900\nG91G1F60\n{}", "Z-0.2\n".repeat(500)),
    );
    let mut run = shop.spawn(&format!("{RUN} --json"));
    let mut said = run.objects();
    said.next();
    lathe.tell("garble");
    let outcome = said.last().unwrap();
    assert!(
        outcome["ending"] == "interrupted" && outcome["duration_s"].as_u64() < Some(12),
        "{outcome}"
    );
    assert_eq!(shop.json("fault list")[0]["code"], "REPLY-LOST");
}

#[test]
fn a_grbl_hal_that_was_left_in_g7_cuts_at_the_program_s_radius() {
    for firmware in ["grblhal", "grblhal-compatible"] {
        let shop = Shop::absent();
        let _lathe = shop.simulate(
            "lathe",
            &format!("--firmware {firmware} --set 32=2 --left G7 --trace moves"),
        );
        shop.write(
            "part.nc",
            fixture("radius-on-grblhal").replace("F200", "F1500"),
        );
        shop.ok(RUN);
        assert_eq!(cuts(&shop)[0]["to"][0], 12.0);
    }
}

#[test]
fn an_emergency_stop_is_explained_as_one() {
    for (firmware, code) in [("grblhal", "ALARM:10"), ("fluidnc", "ALARM:13")] {
        let shop = Shop::new();
        let mut lathe = shop.wire("lathe", &format!("--firmware {firmware}"));
        let console = shop.console("--by operator-1");
        console.sees("idle").press("2");
        lathe.tell("emergency-stop");
        console.sees(code).sees("Emergency stop");
        watch_until(&shop, |values| values["state"] == "Alarm");
        console.press("j").sees("k Unlock");
        if firmware == "grblhal" {
            console
                .press("k")
                .sees("without homing")
                .press("y")
                .sees("stays locked");
            console
                .press("\x1b")
                .until("has closed the question", |screen| {
                    !screen.contains("without homing")
                });
        }
        lathe.tell("repair");
        console.press("k").sees("without homing").press("y");
        assert_eq!(watch_until(&shop, at_rest)["machine_x_mm"], 0.0);
    }
}

#[test]
fn grbl_hal_s_own_states_are_not_a_dead_link() {
    for (flags, state) in [
        ("--left T2M6", "Tool"),
        ("--set 22=5 --set 10=2047", "Alarm"),
    ] {
        let shop = Shop::absent();
        let _lathe = shop.simulate("lathe", &format!("--firmware grblhal {flags}"));
        let mut watch = shop.spawn("watch lathe --port lathe --json --seconds 5");
        assert!(
            watch
                .objects()
                .any(|event| event["values"]["state"] == state),
            "{state}"
        );
    }
}

#[test]
fn a_banner_on_connecting_is_no_reset() {
    let shop = Shop::absent();
    let (_lathe, port) = shop.listen("lathe", "--firmware grblhal --left G10L2P1Z-3 --left G0Z0");
    shop.write("part.nc", "G0 Z1\n");
    shop.ok(&run_on(&port));
}

#[test]
fn a_lathe_that_ran_on_behind_a_lost_network_link_is_stopped_when_it_is_back() {
    for firmware in ["grblhal", "fluidnc"] {
        let shop = Shop::new();
        let (mut lathe, port) = shop.listen("lathe", &format!("--firmware {firmware}"));
        shop.ok(&format!("ports --assign lathe --port {port}"));
        shop.write("part.nc", LONG);
        let console = shop.console("--by operator-1");
        console.sees("idle");
        let _run = shop.spawn(&run_on(&port));
        watch_until(&shop, |values| values["z_mm"].as_f64() < Some(-0.1));
        lathe.tell("unplug");
        console.sees("LINK-LOST");
        assert_eq!(last_job(&shop)["ending"], "link_lost");
        lathe.tell("plug");
        assert!(watch_until(&shop, at_rest)["z_mm"].as_f64() > Some(-100.0));
    }
}

#[test]
fn a_command_that_loses_its_network_link_stays_to_stop_the_machine() {
    let shop = Shop::new();
    let (mut lathe, port) = shop.listen("lathe", "--firmware grblhal --trace moves");
    shop.write("part.nc", LONG);
    let mut terminal = Console::start(&shop.command(&run_on(&port)));
    terminal.sees("%, line 3");
    lathe.tell("unplug");
    terminal.sees("to reach it");
    lathe.tell("plug");
    terminal.sees("is at rest");
    assert_eq!(terminal.exit_code(), 1);
    assert!(cuts(&shop)[0]["to"][1].as_f64() > Some(-100.0));
}
