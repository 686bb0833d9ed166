//! Working the lathe by hand: jogging, homing, zeroing and typed lines.

use super::*;
use crate::base::error::ErrorCode;
use crate::domain::faults::Code;
use crate::link::sim::Act;
use crate::machines::lathe::driver::Override;
use crate::machines::lathe::rules::modes::WorkSystem;

#[test]
fn the_position_is_unknown_until_both_axes_are_zeroed_or_the_machine_is_homed() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe
        .order(Command::Line(ManualLine::zero(X, Millimetres(12.5))))
        .unwrap();
    assert!(
        !lathe.session.controller.knows_position() && recorder.values("x_mm").last() == Some(&12.5)
    );
    lathe.type_line("g10 l20 p0 z0").unwrap();
    assert!(lathe.session.controller.knows_position());
    lathe.type_line("$102=400").unwrap();
    assert!(
        !lathe.session.controller.knows_position()
            && lathe.session.controller.settings[&102] == 400.0
    );

    let mut lathe = Bench::with(&[(22, 1.0)], &recorder);
    assert!(
        lathe
            .order(operator::step(Z, 1.0))
            .unwrap_err()
            .contains("in alarm")
    );
    lathe.order(Command::Home).unwrap();
    lathe.run(3000);
    assert!(lathe.session.controller.homed && lathe.state() == State::Idle);
}

#[test]
fn a_zero_that_was_set_before_homing_must_be_set_again() {
    let recorder = Recorder::default();
    let mut lathe = Bench::with(&[(22, 1.0)], &recorder);
    lathe.order(Command::Unlock).unwrap();
    for is_known_after_homing in [false, true] {
        lathe.zero();
        lathe.order(Command::Home).unwrap();
        lathe.run(3000);
        let controller = &lathe.session.controller;
        assert_eq!(
            (controller.knows_position(), !controller.zero_lost),
            (is_known_after_homing, is_known_after_homing)
        );
    }
}

#[test]
fn homing_ignores_a_hold_so_a_stop_resets_at_once() {
    let recorder = Recorder::default();
    let mut lathe = Bench::with(&[(22, 1.0)], &recorder);
    lathe.order(Command::Home).unwrap();
    lathe.session.stop(lathe.now);
    lathe.run(10);
    assert!(recorder.has(&Report::Alarm {
        source: None,
        code: Some(Code::grbl_alarm(6))
    }));
    assert!(
        !lathe.session.controller.knows_position(),
        "the stray ok is no sign of success"
    );
}

#[test]
fn after_a_limit_alarm_unlocking_resets_first() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.board.act(Act::Fault);
    lathe.run(3000);
    lathe.order(Command::Unlock).unwrap();
    assert_eq!(
        (lathe.text().as_str(), lathe.state()),
        (r"\x18$X\n", State::Idle)
    );
}

#[test]
fn a_typed_line_brings_no_comment_realtime_byte_or_wiping_command_to_the_controller() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    for typed in [
        "$RST=*",
        "$N0=G0X5",
        "$J=X9F9!",
        "$C",
        "$999=1",
        "$110=1~",
        "~",
        "G0X1!",
        "G0 XÄ",
        "M6",
        "G7 X4",
        "(nothing)",
    ] {
        assert!(lathe.type_line(typed).is_err(), "{typed}");
    }
    assert_eq!(lathe.text(), "");
    lathe.type_line("g0 x1 (Ä?)").unwrap();
    assert!(lathe.type_line("G1X2").unwrap_err().contains("error:22"));
    assert_eq!(lathe.text(), r"G21G90G94G54G0X1\nG21G90G94G54G1X2\n");
    lathe.type_line("$i").unwrap();
    assert!(
        lathe
            .session
            .controller
            .transcript
            .iter()
            .any(|line| line.starts_with("[VER"))
    );
}

#[test]
fn overrides_are_read_back() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    for change in [
        Override::FeedDown,
        Override::RapidQuarter,
        Override::SpindleUp,
    ] {
        lathe.order(Command::Override(change)).unwrap();
    }
    assert_eq!(
        lathe.session.controller.overrides,
        Some([90.0, 25.0, 110.0].into())
    );
}

#[test]
fn a_typed_move_is_in_absolute_millimetres_unless_it_says_otherwise() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.type_line("G10 L2 P2 Z-20").unwrap();
    for (typed, z) in [
        ("G0 Z-5", -5.0),
        ("G1 Z-6 F900", -6.0),
        ("G2 X0 Z-8 R1 F900", -8.0),
        ("G91 G0 Z-1", -9.0),
        ("G20 G0 Z-0.5", -12.7),
        ("$J=Z-3 F900", -3.0),
        ("$j=g91 z-1 f900", -4.0),
        ("G55 G0 Z5", -15.0),
    ] {
        lathe.start("G20 G91 G93 G55 G19");
        lathe.finish();
        lathe.type_line(typed).unwrap();
        lathe.settle();
        assert_eq!(lathe.position(), [0.0, 0.0, z], "{typed}");
    }
    assert!(lathe.type_line("Z-1").unwrap_err().contains("G0, G1"));
}

#[test]
fn zeroing_another_system_does_not_make_the_position_known() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.type_line("G10 L20 P2 X0 Z0").unwrap();
    let controller = &lathe.session.controller;
    assert!(!controller.knows_position() && controller.has_zeroed(WorkSystem(1)));
}

#[test]
fn a_held_stop_key_keeps_the_zero_unless_the_reset_has_moved_it() {
    for (zeroing, has_banner, kept) in [
        ("G10 L20 P0 X5 Z5", true, true),
        ("G92 X5 Z5", true, false),
        ("G92 X5 Z5", false, false),
    ] {
        let recorder = Recorder::default();
        let mut lathe = Bench::new(&recorder);
        lathe.has_banner = has_banner;
        lathe.delays = vec![30];
        lathe.type_line(zeroing).unwrap();
        for _ in 0..40 {
            lathe.session.stop(lathe.now);
            lathe.run(45);
        }
        lathe.run(2000);
        assert_eq!(
            (lathe.session.controller.knows_position(), lathe.state()),
            (kept, State::Idle),
            "{zeroing}"
        );
    }
}

#[test]
fn an_order_that_a_stop_overtakes_fails_as_stopped() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    let dwell = ManualLine::parse("G4 P9", &lathe.session.controller.settings).unwrap();
    let unanswered_line = lathe.submit(Command::Line(dwell));
    lathe.run(100);
    lathe.session.stop(lathe.now);
    lathe.run(3000);

    lathe.board.act(Act::Fault);
    lathe.run(3000);
    let unlock_awaiting_reset = lathe.submit(Command::Unlock);
    lathe.session.stop(lathe.now);

    for verdict in [unanswered_line, unlock_awaiting_reset] {
        let error = verdict.try_recv().unwrap().unwrap_err();
        assert_eq!(error.code(), ErrorCode::Stopped);
    }
}
