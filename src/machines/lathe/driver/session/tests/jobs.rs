//! Running a program to its end, through holds, tool changes and restarts.

use proptest::prelude::*;

use super::*;
use crate::machines::lathe::driver::Phase;
use crate::machines::lathe::driver::jog::{Direction, Jog};
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::restart::{self, Reentry};
use crate::machines::lathe::sim::RECEIVE_BYTES;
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
        (-20.0, r"$G\nG4P1\nG1Z-20F600\n")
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
    let text = "G0X10Z0\nM3S500\nG1Z-5F600\nT2M6\nM3\nZ-9";
    let mut lathe = Bench::new(&recorder);
    lathe.start(text);
    let phase = |lathe: &Bench<'_>| lathe.session.controller.phase();
    lathe.until(|lathe| phase(lathe) != Some(Phase::Cutting));
    let Some(Phase::ToolChange { tool: 2, next }) = phase(&lathe) else {
        panic!("{:?}", phase(&lathe))
    };
    lathe.run(60_000);
    assert_eq!(
        (lathe.position()[Z], lathe.session.controller.spindle_on),
        (-5.0, false)
    );
    lathe
        .order(Command::Jog(Jog {
            axis: X,
            direction: Direction::Positive,
            step: Some(Millimetres(1.0)),
        }))
        .unwrap();
    lathe
        .order(Command::Line(ManualLine::zero(X, Millimetres(12.0))))
        .unwrap();
    let approach = restart::approach(
        &checked(text),
        next,
        Reentry::ToolChange,
        [12.0, 0.0, -5.0],
        &LatheConfig::default(),
    );
    lathe.order(Command::Continue(approach.unwrap())).unwrap();
    assert_eq!(
        (lathe.finish().ending, lathe.position()),
        (Ending::Completed, [9.0, 0.0, -9.0])
    );
}

#[test]
fn a_restart_after_a_reset_has_its_plane_units_and_arc_mode_again() {
    let recorder = Recorder::default();
    let text = "G20G18M3S500\nG0X1Z0\nG2X1Z-0.5R0.5F40\nX1Z-1R0.5\nM5";
    let mut lathe = Bench::new(&recorder);
    let program = checked(text);
    let approach = restart::approach(
        &program,
        program.program.index_of(4),
        Reentry::Restart,
        [0.0; 3],
        &LatheConfig::default(),
    );
    lathe.start_at(text, approach.unwrap());
    assert_eq!(
        (lathe.finish().ending, lathe.position()),
        (Ending::Completed, [25.4, 0.0, -25.4])
    );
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
        prop_assert!(lathe.max_buffered <= RECEIVE_BYTES, "{}", lathe.max_buffered);
        lathe.sent.retain(|byte| !b"!~".contains(byte));
        prop_assert_eq!(String::from_utf8_lossy(&lathe.sent), format!("$G\n{text}"));
        prop_assert_eq!(lathe.position()[X], 7.0);
    }
}
