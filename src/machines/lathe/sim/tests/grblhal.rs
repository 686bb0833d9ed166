//! The habits of grblHAL.

use super::{Act, Bench, Device, Dialect};

const BANNER: &str = "GrblHAL 1.1f ['$' or '$HELP' for help]";

fn grblhal(changes: &[(u16, f64)]) -> Bench {
    Bench::new(Dialect::GrblHal, changes)
}

fn has(lines: &[String], wanted: &str) -> bool {
    lines.iter().any(|line| line == wanted)
}

#[test]
fn a_compatibility_build_names_itself_only_when_asked_for_more() {
    let mut plain = grblhal(&[]);
    assert_eq!(plain.send("\x18"), [BANNER]);
    let build = plain.send("$I\n");
    assert_eq!(build[1], "[OPT:VNSL,100,1024,3,0]");
    assert!(has(&build, "[FIRMWARE:grblHAL]"));
    assert!(has(&build, "[NEWOPT:ENUMS,RT+,ES,LATHE,TC]"));

    let mut compatible = Bench::new(Dialect::GrblHalCompatible, &[]);
    assert_eq!(compatible.send("\x18"), ["Grbl 1.1f ['$' for help]"]);
    assert_eq!(compatible.send("$I\n")[1..], ["[OPT:VNSL,100,1024]", "ok"]);
    assert!(has(&compatible.send("$I+\n"), "[FIRMWARE:grblHAL]"));
    assert_eq!(compatible.send("G64\nG21\n"), ["error:20", "ok"]);
}

#[test]
fn an_error_sticks_until_something_clears_it() {
    let clearers: [&[u8]; 4] = [b"\n", b"$G\n", b"\x85", b"\x18"];
    for clearer in clearers {
        let mut lathe = grblhal(&[]);
        assert_eq!(lathe.run("G1X1\nG0X2\n(note)\n"), ["error:22"; 3]);
        assert_eq!(lathe.board.position(), [0.0; 3]);
        lathe.send(clearer);
        assert_eq!(lathe.send("G0X2\n"), ["ok"], "{clearer:?}");
    }
    assert_eq!(grblhal(&[]).send("$A\nG21\n"), ["error:3"; 2]);
    assert_eq!(grblhal(&[]).send("G64\r\nG21\r\n"), ["error:20", "ok"]);
}

#[test]
fn g7_halves_every_x_word_and_doubles_every_x_reported() {
    let mut lathe = grblhal(&[]);
    assert_eq!(lathe.run("G10L2P1X-8G7\nG0X20Z-3\n"), ["ok"; 2]);
    assert_eq!(lathe.board.position(), [6.0, 0.0, -3.0]);
    assert_eq!(
        lathe.report(),
        "<Idle|MPos:12.000,0.000,-3.000|Bf:100,1023|FS:0,0|WCO:-8.000,0.000,0.000|D:1>"
    );
    assert!(!lathe.report().contains("D:"));
    assert_eq!(lathe.send("$#\n")[0], "[G54:-8.000,0.000,0.000]");
    lathe.run("$J=G91X2F600\n");
    assert_eq!(lathe.board.position(), [7.0, 0.0, -3.0]);
    // An arc's I is a radius all the same.
    assert_eq!(lathe.run("G18G2X30Z-3I2F600\n"), ["ok"]);
    assert_eq!(lathe.board.position(), [11.0, 0.0, -3.0]);
}

#[test]
fn g7_outlasts_a_program_but_not_a_reset() {
    let mut lathe = grblhal(&[]);
    lathe.run("G7G96S100\nM30\n");
    assert_eq!(
        lathe.send("$G\n")[0],
        "[GC:G1 G54 G7 G17 G21 G90 G94 G97 G49 G98 G50 M5 M9 T0 F0 S100]"
    );
    lathe.send("\x18G7G1X1\n");
    assert!(lathe.send("$G\n")[0].contains(" G8 "));

    let mut mill = grblhal(&[(32, 0.0)]);
    assert_eq!(mill.send("G8\n"), ["error:20"]);
    assert!(!mill.send("$G\n")[0].contains(" G8 "));
}

#[test]
fn g92_and_the_tool_length_outlast_a_reset() {
    let mut lathe = grblhal(&[]);
    lathe.run("G92X5\nG43.1Z2\n\x18");
    assert!(lathe.report().contains("WCO:-5.000,0.000,2.000"));
}

#[test]
fn g50_sets_the_speed_and_g96_follows_the_radius() {
    let mut lathe = grblhal(&[]);
    assert_eq!(lathe.run("M3S500\nG50S2000\n"), ["ok"; 2]);
    assert!(lathe.report().contains("FS:0,2000"));
    lathe.run("G0X20\nG96S100D1000\n");
    assert!(lathe.report().contains("FS:0,796"));
    lathe.run("G0X0\n");
    assert!(lathe.report().contains("FS:0,1000"));
}

#[test]
fn the_report_mask_turns_fields_off() {
    let mut lathe = grblhal(&[]);
    assert_eq!(
        lathe.send(b"\x87"),
        [
            "<Idle|MPos:0.000,0.000,0.000|Bf:100,1023|FS:0,0|WCO:0.000,0.000,0.000\
          |Ov:100,100,100|WCS:G54|A:|D:0|T:0|FW:grblHAL>"
        ]
    );
    lathe.send("$10=1\n");
    for _ in 0..30 {
        assert_eq!(lathe.report(), "<Idle|MPos:0.000,0.000,0.000>");
    }
}

#[test]
fn its_settings_go_past_400_and_some_are_text() {
    let settings = grblhal(&[]).send("$$\n");
    for line in ["$10=511", "$32=2", "$300=grblHAL", "$481=0", "$490="] {
        assert!(has(&settings, line), "{line}");
    }
}

#[test]
fn jog_cancel_throws_away_unread_lines_in_any_state() {
    let mut lathe = grblhal(&[]);
    assert_eq!(lathe.run(b"G4P1\nG0X5\n\x85"), ["ok"]);
    assert_eq!(lathe.board.position(), [0.0; 3]);
}

#[test]
fn a_tool_change_reads_nothing_until_it_is_acknowledged() {
    let mut lathe = grblhal(&[]);
    assert_eq!(lathe.run("T0303M6\nG0X5\n"), ["ok"]);
    assert_eq!(lathe.state(), "Tool");
    assert_eq!(lathe.run(b"\xA3G0Z-1\n$J=Z-2F600\n"), ["error:40", "ok"]);
    assert_eq!(lathe.state(), "Tool");
    assert!(lathe.send("$G\n")[0].contains(" M6 M9 T303 "));
    assert_eq!(lathe.run("~"), ["ok"]);
    assert_eq!(lathe.board.position(), [5.0, 0.0, -2.0]);
    assert_eq!(grblhal(&[(341, 4.0)]).run("M6\nG0X5\n"), ["ok"; 2]);
}

#[test]
fn the_emergency_stop_needs_a_release_a_reset_and_an_unlock() {
    let mut lathe = grblhal(&[]);
    lathe.run("M3S900\n");
    assert_eq!(lathe.act(Act::EmergencyStop)[0], "ALARM:10");
    assert!(!lathe.board.spindle_turns());
    assert!(lathe.report().contains("|Pn:E"));
    assert_eq!(lathe.send("\x18$X\nG0X1\n"), ["error:79", "error:9"]);
    assert_eq!(lathe.send("$G\n")[1], "ok");
    lathe.act(Act::Repair);
    assert_eq!(lathe.send("$X\n"), ["error:79"]);
    assert_eq!(lathe.send("\x18")[0], BANNER);
    assert_eq!(lathe.state(), "Alarm");
    lathe.send("$X\n");
    assert_eq!(lathe.state(), "Idle");
}

#[test]
fn an_alarm_has_its_number_when_asked_for() {
    let mut lathe = grblhal(&[]);
    lathe.act(Act::Fault);
    assert_eq!(lathe.state(), "Alarm");
    assert!(lathe.send(b"\x87")[0].starts_with("<Alarm:1|"));

    let mut lathe = grblhal(&[(10, 1535.0), (22, 5.0)]);
    assert_eq!(lathe.state(), "Alarm:11");
    assert_eq!(lathe.send("$X\n"), ["error:46"]);
}

#[test]
fn it_homes_in_silence_after_one_report_unless_set_otherwise() {
    let mut lathe = grblhal(&[(22, 1.0)]);
    assert!(lathe.send("$H\n")[0].starts_with("<Home|"));
    assert_eq!(lathe.state(), "");
    assert_eq!(lathe.wait(5.0), ["ok"]);
    assert!(lathe.report().contains("|H:1"));

    let mut lathe = grblhal(&[(22, 1.0), (10, 4607.0)]);
    assert!(lathe.send("$H\n").is_empty());
    assert_eq!(lathe.state(), "Home");
}

#[test]
fn a_network_client_gets_a_banner_without_a_reset() {
    let mut lathe = grblhal(&[]);
    lathe.run("G7M3S900\n");
    lathe.board.connect_network();
    assert_eq!(lathe.send(""), [BANNER]);
    assert!(lathe.board.spindle_turns());
    assert!(lathe.send("$G\n")[0].contains(" G7 "));
}
