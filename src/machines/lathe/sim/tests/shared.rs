//! What holds for several firmwares, side by side.

use std::sync::mpsc;
use std::time::Duration;

use clap::ValueEnum;

use super::{Act, Bench, Device, Dialect};
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::sim::trace::MoveKind;

const NEWER: [Dialect; 3] = [
    Dialect::GrblHal,
    Dialect::GrblHalCompatible,
    Dialect::FluidNc,
];

#[test]
fn only_stock_grbl_answers_crlf_twice_and_refuses_a_percent_sign() {
    let mut stock = Bench::new(Dialect::Grbl, &[]);
    assert_eq!(stock.send("G21\r\n%\n"), ["ok", "ok", "error:1"]);
    for dialect in NEWER {
        assert_eq!(Bench::new(dialect, &[]).send("G21\r\n%\n\n"), ["ok"; 3]);
    }
}

#[test]
fn comments_count_towards_the_length_of_a_line() {
    let line = |length: usize| format!("G21 ({})\n", "a".repeat(length - 6));
    for (dialect, longest, error) in [
        (Dialect::GrblHal, 256, "error:11"),
        (Dialect::FluidNc, 127, "error:14"),
    ] {
        let mut lathe = Bench::new(dialect, &[]);
        assert_eq!(lathe.send(line(longest)), ["ok"]);
        assert_eq!(lathe.send(line(longest + 1)).last().unwrap(), error);
    }
}

#[test]
fn each_has_its_own_room_for_moves_and_bytes() {
    // The planner's moves, one that waits for room, and the whole lines in the receive buffer.
    for (dialect, taken) in [(Dialect::GrblHal, 101 + 204), (Dialect::FluidNc, 16 + 51)] {
        let mut lathe = Bench::new(dialect, &[]);
        lathe.send("G91\n");
        assert_eq!(lathe.run("Z-.1\n".repeat(400)).len(), taken);
    }
}

#[test]
fn opening_the_port_resets_only_stock_grbl() {
    for &dialect in Dialect::value_variants() {
        let mut lathe = Bench::new(dialect, &[]);
        lathe.board.run_left_behind("G20G0X1").unwrap();
        lathe.board.connect();
        let is_reset = dialect == Dialect::Grbl;
        assert_eq!(lathe.send("").len(), usize::from(is_reset));
        assert_eq!(lathe.board.position()[0], if is_reset { 0.0 } else { 25.4 });
        assert_eq!(lathe.send("$G\n")[0].contains("G21"), is_reset);
    }
}

#[test]
fn a_lost_client_stops_nothing_that_is_planned() {
    for &dialect in Dialect::value_variants() {
        let mut lathe = Bench::new(dialect, &[]);
        lathe.send("M3S900\nG1Z-5F600\nG4P0.01\nZ-9\n");
        lathe.board.disconnect_network();
        lathe.wait(5.0);
        let end = if dialect == Dialect::Grbl { -9.0 } else { -5.0 };
        assert_eq!(lathe.board.position(), [0.0, 0.0, end]);
        assert!(lathe.board.spindle_turns());
    }
}

#[test]
fn the_spindle_reaches_its_speed_before_the_ok() {
    let mut fluidnc = Bench::new(Dialect::FluidNc, &[]);
    fluidnc.board.spin_up = Duration::from_secs(2);
    for mut lathe in [fluidnc, Bench::new(Dialect::GrblHal, &[(394, 2.0)])] {
        assert!(lathe.send("M3S900\n").is_empty());
        assert!(lathe.wait(1.9).is_empty());
        assert_eq!(lathe.state(), "Idle");
        assert_eq!(lathe.wait(0.2), ["ok"]);
        assert_eq!(lathe.send("M5\n"), ["ok"]);
    }
}

#[test]
fn only_stock_grbl_runs_a_jog_that_waited_for_room_after_the_cancel() {
    for &dialect in Dialect::value_variants() {
        let mut lathe = Bench::new(dialect, &[]);
        let jogs = dialect.planner_moves() + 1;
        let mut answers = lathe.send("$J=G91Z-1F600\n".repeat(jogs));
        answers.extend(lathe.run(b"\x85"));
        assert_eq!(answers, vec!["ok"; jogs]);
        assert_eq!(lathe.board.position()[2] < -1.0, dialect == Dialect::Grbl);
    }
}

#[test]
fn numbers_as_long_as_a_line_do_not_stop_it_answering() {
    let huge = "9".repeat(230);
    for line in [
        "G0X",
        "G1F1X",
        "G18G2Z1F1R",
        "G18G2Z0F1K",
        "$J=F1X",
        "$394=",
        "M3S",
    ] {
        let mut lathe = Bench::new(Dialect::GrblHal, &[]);
        lathe.send(format!("G7\n{line}{huge}\nM4\n"));
        lathe.wait(0.01);
        assert_ne!(lathe.state(), "", "{line}");
    }
}

#[test]
fn noise_spoils_three_replies() {
    let mut lathe = Bench::new(Dialect::Grbl, &[]);
    lathe.act(Act::Garble);
    assert_eq!(lathe.send("G21\n".repeat(4)), ["o{", "o{", "o{", "ok"]);
}

#[test]
fn the_emergency_stop_resets_stock_grbl() {
    let mut lathe = Bench::new(Dialect::Grbl, &[]);
    lathe.send("G1Z-50F600\n");
    lathe.wait(1.0);
    assert_eq!(
        lathe.act(Act::EmergencyStop)[..2],
        ["ALARM:3", "Grbl 1.1h ['$' for help]"]
    );
    assert!(lathe.report().contains("|Pn:R"));
    lathe.act(Act::Repair);
    assert!(!lathe.report().contains("|Pn:"));
}

#[test]
fn what_is_left_behind_takes_no_time_and_is_not_announced() {
    let mut lathe = Bench::new(Dialect::GrblHal, &[(22, 5.0)]);
    for line in ["$H", "G7", "G4P100", "G18G2X-2Z-41K-20F1", "$J=X-20F1"] {
        lathe.board.run_left_behind(line).unwrap();
    }
    let refusal = lathe.board.run_left_behind("G64");
    assert_eq!(refusal, Err(GrblError::UNSUPPORTED));
    assert_eq!(
        lathe.send("?G21\n"),
        [
            "<Idle|MPos:-20.000,-1.000,-41.000|Bf:100,1023|FS:0,0>",
            "error:20"
        ]
    );
}

#[test]
fn the_trace_has_each_move_as_far_as_it_got() {
    let mut lathe = Bench::new(Dialect::GrblHal, &[]);
    let (sender, trace) = mpsc::channel();
    lathe.board.tracer = Some(Box::new(move |traced| sender.send(traced).unwrap()));
    lathe.board.run_left_behind("G7G0X2").unwrap();
    lathe.send("$J=X4F600\n");
    lathe.wait(0.05);
    assert!(!lathe.board.is_feeding());
    lathe.wait(5.0);
    lathe.send("M3S900\nG0Z-1\nG1Z-50F600\nZ-60\n");
    lathe.wait(2.0);
    assert!(lathe.board.is_feeding());
    lathe.send("\x18");

    let moves: Vec<_> = trace.try_iter().collect();
    let summary: Vec<_> = moves
        .iter()
        .map(|traced| (traced.kind, traced.from, traced.spindle))
        .collect();
    assert_eq!(
        summary,
        [
            (MoveKind::Jog, [1.0, 0.0], false),
            (MoveKind::Rapid, [2.0, 0.0], true),
            (MoveKind::Feed, [2.0, -1.0], true),
        ]
    );
    assert!((moves[2].to[1] - lathe.board.position()[2]).abs() < 1e-6);
    assert!((-21.0..-19.0).contains(&moves[2].to[1]));
}
