//! Running a program to its end, through holds, tool changes and restarts.

use proptest::prelude::*;

use super::*;
use crate::machines::lathe::driver::Override;
use crate::machines::lathe::driver::firmware::STOCK_RECEIVE_BYTES;
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::restart::ResumePoint;
use crate::records::machines::job::Ending;
use crate::seeded;

#[test]
fn a_job_is_complete_when_the_machine_is_idle_and_not_at_the_last_ok() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.start("(Ä – ?!~)\r\nG4 P1\r\ng1 z-20 f600\r\n");
    lathe.run(2000);
    assert!(lathe.session.unacked.is_empty() && lathe.closing().is_none());
    assert_eq!(lathe.finish().ending, Ending::Completed);
    assert_eq!(
        (lathe.position()[Z], lathe.text().as_str()),
        (-20.0, r"G4P1\nG1Z-20F600\n")
    );
    assert!(recorder.has(&Report::Cycle));
}

#[test]
fn modes_that_were_left_behind_are_put_back_first() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.type_line("G20 G91").unwrap();
    lathe.start("G0Z-1\nZ-2");
    lathe.finish();
    assert_eq!(lathe.position()[Z], -2.0);
}

#[test]
fn a_hold_leaves_the_spindle_on_and_only_a_resume_goes_on() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.start(&long_cut());
    lathe.run(1000);
    lathe.order(Command::Hold).unwrap();
    let held_at = lathe.position();
    lathe.run(30_000);
    assert!(
        lathe.position() == held_at
            && lathe.session.controller.held
            && lathe.session.controller.spindle_on
    );
    assert!(lathe.type_line("G0X5").is_err());
    lathe.order(Command::Resume).unwrap();
    assert_eq!(
        (lathe.finish().ending, lathe.position()[Z]),
        (Ending::Completed, -60.0)
    );
}

#[test]
fn a_line_that_writes_the_eeprom_travels_alone() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.start("G0X1\nG10L20P1X0\nG0X2");
    lathe.until(|lathe| lathe.text().contains("G10"));
    assert!(
        lathe.text().ends_with(r"G10L20P1X0\n") && lathe.session.unacked.origins().count() == 1
    );
    lathe.finish();
    assert_eq!(lathe.position()[X], 3.0);
}

#[test]
fn a_tool_change_drains_to_idle_and_lets_the_operator_jog_and_zero() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    let part = lathe.start("G0X10Z0\nM3S500\nG1Z-5F600\nT2M6\nM3\nZ-9");
    lathe.until(|lathe| lathe.paused_at().is_some());
    lathe.run(60_000);
    assert_eq!(
        (lathe.position()[Z], lathe.session.controller.spindle_on),
        (-5.0, false)
    );
    lathe.jog_by(X, 1.0);
    assert!(
        lathe
            .order(Command::Home)
            .unwrap_err()
            .contains("move the zero")
    );
    lathe
        .order(Command::Line(ManualLine::zero(X, Millimetres(12.0))))
        .unwrap();
    lathe.go_on(&part);
    assert_eq!(
        (lathe.finish().ending, lathe.position()),
        (Ending::Completed, [9.0, 0.0, -9.0])
    );
}

#[test]
fn a_restart_after_a_reset_has_its_plane_units_and_arc_mode_again() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.restart("G20G18M3S500\nG0X1Z0\nG2X1Z-0.5R0.5F40\nX1Z-1R0.5\nM5", 4);
    assert_eq!(
        (lathe.finish().ending, lathe.position()),
        (Ending::Completed, [25.4, 0.0, -25.4])
    );
}

#[test]
fn an_approach_that_crosses_later_lines_does_not_count_them_as_cut() {
    let text = "M3S900\nG0X16Z1\nG1X14F900\nZ-30\nG0X16\nZ1\nG1X13\nZ-30\nG0X16\nZ1\nM5";
    for dialect in [Dialect::Grbl, Dialect::FluidNc] {
        let recorder = Recorder::default();
        let mut lathe = Bench::on(board(dialect, &[], &[]), SERIAL, &recorder);
        lathe.start(text);
        for _ in 0..2 {
            lathe.until(|lathe| lathe.position()[X] == 13.0 && lathe.position()[Z] > 0.0);
            lathe.until(|lathe| lathe.position()[Z] < -20.0);
            assert_eq!(lathe.stop_job(), 8);
            lathe.restart(text, 8);
        }
        lathe.until(|lathe| lathe.position()[X] == 16.0 && lathe.position()[Z] > -10.0);
        assert_eq!(lathe.stop_job(), 8);
    }
}

#[test]
fn a_first_move_from_another_place_does_not_count_the_lines_that_it_crosses_as_cut() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    let part = lathe.start("T1M6\nG0X16Z1\nG1X14F900\nZ-30\nG0X16\nZ1\nG1X13");
    lathe.until(|lathe| lathe.paused_at().is_some());
    lathe.type_line("G0 X16 Z-25").unwrap();
    lathe.settle();
    lathe.go_on(&part);
    lathe.until(|lathe| lathe.position()[Z] > -9.0);
    assert_eq!(lathe.stop_job(), 2);
}

#[test]
fn a_hold_in_a_long_arc_that_follows_a_line_taken_up_half_way_is_found() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    let part = lathe.start("G18M3S900\nG1Z-9F600\nG3Z-49I0K-20");
    for z in [-3.0, -10.0] {
        lathe.until(|lathe| lathe.position()[Z] < z);
        lathe.order(Command::Hold).unwrap();
        lathe.until(|lathe| lathe.session.controller.held);
        lathe.back_off(&part);
        lathe.go_on(&part);
    }
    assert_eq!(
        (lathe.finish().ending, lathe.position()),
        (Ending::Completed, [0.0, 0.0, -49.0])
    );
}

#[test]
fn backing_off_stops_the_spindle_and_keeps_the_zero_and_the_overrides() {
    for has_banner in [true, false] {
        let recorder = Recorder::default();
        let mut lathe = Bench::new(&recorder);
        lathe.has_banner = has_banner;
        lathe.zero();
        let part = lathe.start(&long_cut());
        for change in [Override::FeedDown, Override::FeedDown, Override::RapidHalf] {
            lathe.order(Command::Override(change)).unwrap();
        }
        lathe.order(Command::Hold).unwrap();
        lathe.until(|lathe| lathe.session.controller.held);
        lathe.back_off(&part);
        lathe.run(2000);
        assert!(!lathe.board.spindle_turns() && lathe.session.controller.knows_position());
        assert_eq!(
            lathe.session.controller.overrides,
            Some([80.0, 50.0, 100.0].into())
        );
        assert!(lathe.closing().is_none() && !recorder.has(&Report::Stopped));
    }
}

#[test]
fn a_stop_that_overtakes_a_backing_off_ends_the_job() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.start("M3S500\nM0\nG1Z-9F600");
    lathe.until(|lathe| lathe.session.controller.held);
    let point = ResumePoint {
        next: 2,
        is_line_begun: false,
        system: WorkSystem::G54,
        work: [0.0; 3],
        machine: [0.0; 3],
    };
    lathe.submit(Command::BackOff(point));
    lathe.session.stop(lathe.now);
    assert_eq!(lathe.finish().ending, Ending::Stopped);
    assert!(recorder.has(&Report::Stopped));
}

#[test]
fn a_job_runs_in_g54_and_leaves_the_readout_there() {
    let recorder = Recorder::default();
    let mut board = Controller::new(&TUNED_SETTINGS);
    board.run_left_behind("G10L2P2X-30Z-30").unwrap();
    board.run_left_behind("G55").unwrap();
    let mut lathe = Bench::on(board, SERIAL, &recorder);
    assert_eq!(lathe.work_position(), [30.0, 0.0, 30.0]);
    lathe.start("G0X1Z1\nG55");
    lathe.finish();
    assert_eq!(lathe.position(), [1.0, 0.0, 1.0]);
    lathe.zero();
    lathe.type_line("G55").unwrap();
    lathe.settle();
    assert_eq!(lathe.work_position(), [0.0; 3]);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_receive_buffer_never_overflows(
        lines in prop::collection::vec((0..8u8, 0..68usize, -9..9i32), 1..70),
        delays in prop::collection::vec(0..90u64, 1..6),
        hold_at in 0..1500u64,
    ) {
        let line = |(kind, zeros, mm): &(u8, usize, i32)| match kind {
            0 => "G4P0.05\n".to_owned(),
            1 => format!("M3S{}\n", 100 + zeros),
            2 => "G28.1\n".to_owned(),
            _ => format!("G1Z{mm}.{}F1500\n", "0".repeat(*zeros)),
        };
        let text = lines.iter().map(line).collect::<String>() + "G0X7\n";
        let recorder = Recorder::default();
        let mut lathe = Bench::new(&recorder);
        lathe.delays = delays;
        lathe.start(&text);
        lathe.run(hold_at);
        if lathe.session.stream.is_some() {
            lathe.submit(Command::Hold);
            lathe.until(|lathe| lathe.session.controller.held);
            lathe.submit(Command::Resume);
        }
        lathe.until(|lathe| lathe.session.stream.is_none());
        prop_assert!(lathe.max_buffered <= STOCK_RECEIVE_BYTES, "{}", lathe.max_buffered);
        lathe.sent.retain(|byte| !b"!~".contains(byte));
        prop_assert_eq!(String::from_utf8_lossy(&lathe.sent), format!("$G\n{text}"));
        prop_assert_eq!(lathe.position()[X], 7.0);
    }
}
