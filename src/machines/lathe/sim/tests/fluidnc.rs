//! The habits of FluidNC.

use super::{Act, Bench, Device, Dialect};

const BANNER: &str = "Grbl 4.0 [FluidNC v4.0.4 (wifi) '$' for help]";

fn fluidnc(changes: &[(u16, f64)]) -> Bench {
    Bench::new(Dialect::FluidNc, changes)
}

#[test]
fn it_gives_no_buffer_sizes_and_greets_no_network_client() {
    let mut lathe = fluidnc(&[]);
    lathe.board.connect_network();
    assert!(lathe.send("").is_empty());
    assert_eq!(lathe.send("\x18"), [BANNER]);
    assert_eq!(lathe.send("$I\n")[1], "[OPT:PHSEW]");
    assert_eq!(lathe.send("$I+\n$N\n"), ["error:3"; 2]);
}

#[test]
fn it_has_few_settings_and_most_are_read_only() {
    let mut lathe = fluidnc(&[]);
    let settings = lathe.send("$$\n");
    assert_eq!(settings[..3], ["$10=1", "$13=0", "$20=0"]);
    assert_eq!(settings.len(), 21);
    assert_eq!(
        lathe.send("$110=900\n$11=0.02\n$10=3\n"),
        ["error:162", "error:3", "ok"]
    );
    assert!(lathe.report().contains("|Bf:15,256|FS:0,0"));
}

#[test]
fn it_has_no_lathe_codes_and_does_not_pause_for_a_tool() {
    let mut lathe = fluidnc(&[(32, 2.0)]);
    for code in ["G7", "G8", "G50", "G95", "G97"] {
        let message = format!("[MSG:ERR: Bad GCode: {code}]");
        assert_eq!(lathe.send(format!("{code}\n")), [&message, "error:20"]);
    }
    assert_eq!(lathe.run("T0303M6\nG0X5\n"), ["ok"; 2]);
    assert_eq!(lathe.board.position(), [5.0, 0.0, 0.0]);
    assert!(lathe.send("$G\n")[0].contains(" T303 "));
}

#[test]
fn the_byte_for_a_full_report_moves_the_tool() {
    let mut lathe = fluidnc(&[]);
    assert!(lathe.run(b"\x87").is_empty());
    assert_eq!(lathe.board.position(), [-5.0, 0.0, 0.0]);
}

#[test]
fn a_question_waits_for_the_planned_moves() {
    let mut lathe = fluidnc(&[]);
    assert_eq!(lathe.send("G0X5\n$G\n$13\n").len(), 3);
    assert_eq!(lathe.wait(5.0), ["$13=0", "ok"]);
    assert_eq!(lathe.run("$J=X0F600\n$13\n"), ["ok", "$13=0", "ok"]);
    lathe.send("G0X5\n$13\n");
    lathe.act(Act::Fault);
    assert_eq!(lathe.wait(0.1), ["$13=0", "ok"]);
}

#[test]
fn the_emergency_stop_leaves_the_spindle_on_and_ignores_an_unlock() {
    let mut lathe = fluidnc(&[]);
    lathe.run("M3S900\n");
    assert_eq!(lathe.act(Act::EmergencyStop)[1], "ALARM:13");
    assert!(lathe.board.spindle_turns());
    assert_eq!(lathe.run("$X\nM0\n~G0X5\n"), ["ok"; 3]);
    assert_eq!(lathe.state(), "Alarm");
    assert_eq!(lathe.board.position(), [0.0; 3]);

    assert_eq!(lathe.send("\x18").last().unwrap(), "ALARM:11");
    assert!(!lathe.board.spindle_turns());
    assert_eq!(lathe.send("$X\n"), ["error:40"]);
    lathe.act(Act::Repair);
    lathe.send("$X\n");
    assert_eq!(lathe.state(), "Idle");
}

#[test]
fn it_starts_unhomed_and_reports_while_it_homes() {
    let mut lathe = fluidnc(&[(22, 1.0), (20, 1.0)]);
    assert_eq!(lathe.state(), "Alarm");
    assert_eq!(lathe.send("$A\n")[0], "Active alarm: 14 (Unhomed)");
    lathe.send("$H\n");
    assert_eq!(lathe.state(), "Home");
    assert_eq!(lathe.wait(5.0), ["ok"]);

    // A soft limit keeps the position, so its reset needs no unlock.
    assert_eq!(lathe.send("G0X5\n")[1], "ALARM:2");
    assert_eq!(lathe.send("$A\n")[0], "0: None");
    assert_eq!(lathe.send("\x18"), [BANNER]);
    assert_eq!(lathe.state(), "Idle");
}
