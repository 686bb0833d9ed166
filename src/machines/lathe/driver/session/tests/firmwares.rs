//! What differs on grblHAL and FluidNC, and over a network.

use super::operator::step;
use super::*;
use crate::domain::faults::Code;
use crate::link::sim::Act;
use crate::machines::lathe::driver::firmware::Firmware;
use crate::machines::lathe::driver::realtime::FULL_REPORT;
use crate::records::machines::job::Ending;

const NETWORK: Connection = Connection {
    is_network: true,
    ..SERIAL
};
const LATHE_MODE: (u16, f64) = (32, 2.0);

fn alarm(source: &str, number: u16) -> Report {
    Report::Alarm {
        source: Some(source.to_owned()),
        code: Some(Code::grbl_alarm(number)),
    }
}

#[test]
fn each_firmware_is_identified_and_its_buffer_is_filled_but_not_overrun() {
    for (dialect, firmware, buffer) in [
        (Dialect::Grbl, Firmware::Grbl, 128),
        (Dialect::GrblHal, Firmware::GrblHal, 1024),
        (Dialect::GrblHalCompatible, Firmware::GrblHal, 1024),
        (Dialect::FluidNc, Firmware::FluidNc, 128),
    ] {
        let recorder = Recorder::default();
        let mut lathe = Bench::on(board(dialect, &[], &[]), SERIAL, &recorder);
        assert_eq!(lathe.session.controller.firmware, Some(firmware));
        lathe.start(&format!("G91G1F600\nG4P3\n{}", "Z-0.10000\n".repeat(300)));
        lathe.run(20);
        assert!(
            lathe.sent.len() < 400,
            "a stop would wait behind {} bytes",
            lathe.sent.len()
        );
        assert_eq!(
            (lathe.finish().ending, lathe.position()[Z]),
            (Ending::Completed, -30.0)
        );
        assert!(
            (buffer - 12..buffer).contains(&lathe.max_buffered),
            "{dialect:?}: {}",
            lathe.max_buffered
        );
    }
}

#[test]
fn a_controller_left_in_g7_is_read_jogged_zeroed_and_run_in_radii() {
    type Work = fn(&mut Bench<'_>);
    let cases: [(Work, f64); 4] = [
        (|lathe| lathe.jog_by(X, 1.0), 6.0),
        (|lathe| lathe.type_line("G0 X12").unwrap(), 10.0),
        (|lathe| drop(lathe.start("G0 X12")), 10.0),
        (
            |lathe| {
                lathe
                    .order(Command::Line(ManualLine::zero(X, Millimetres(9.0))))
                    .unwrap();
                lathe.type_line("G0 X12").unwrap();
            },
            8.0,
        ),
    ];
    for (work, machine_x) in cases {
        let recorder = Recorder::default();
        let left = ["G10L2P1X-2", "G0X7", "G7"];
        let mut lathe = Bench::on(
            board(Dialect::GrblHal, &[LATHE_MODE], &left),
            SERIAL,
            &recorder,
        );
        let seen = recorder.values("x_mm");
        assert!(
            !seen.is_empty() && seen.iter().all(|x| *x == 7.0),
            "{seen:?}"
        );
        work(&mut lathe);
        lathe.run(300);
        lathe.settle();
        assert_eq!(lathe.position()[X], machine_x);
        assert_eq!(recorder.values("machine_x_mm").last(), Some(&machine_x));
    }
}

#[test]
fn a_speed_is_in_rpm_on_a_controller_left_in_g96() {
    for is_typed in [false, true] {
        let recorder = Recorder::default();
        let mut lathe = Bench::on(
            board(Dialect::GrblHal, &[LATHE_MODE], &["G0X5", "G96S100"]),
            SERIAL,
            &recorder,
        );
        if is_typed {
            lathe.type_line("M3 S800").unwrap();
        } else {
            lathe.start("M3 S800\nG4 P9");
        }
        lathe.run(1000);
        assert_eq!(recorder.values("spindle_rpm").last(), Some(&800.0));
    }
}

#[test]
fn the_speed_that_fluid_nc_reports_after_m5_is_not_a_turning_spindle() {
    let recorder = Recorder::default();
    let mut lathe = Bench::on(board(Dialect::FluidNc, &[], &[]), SERIAL, &recorder);
    for (fields, rpm) in [
        ("|Ov:100,100,100|A:S", 900.0),
        ("", 900.0),
        ("|Ov:100,100,100", 0.0),
        ("", 0.0),
    ] {
        let report = format!("<Idle|MPos:0.000,0.000,0.000|FS:0,900{fields}>\r\n");
        lathe.session.receive(report.as_bytes(), lathe.now);
        assert_eq!(
            (
                recorder.values("spindle_rpm").last(),
                lathe.session.is_active()
            ),
            (Some(&rpm), rpm > 0.0)
        );
    }
}

#[test]
fn the_work_position_is_known_on_a_grbl_hal_that_reports_no_offset() {
    let recorder = Recorder::default();
    let mut lathe = Bench::on(
        board(Dialect::GrblHal, &[(10, 1.0)], &["G10L2P1Z-8"]),
        SERIAL,
        &recorder,
    );
    assert_eq!(lathe.work_position()[Z], 8.0);
    lathe.zero();
    assert_eq!(lathe.work_position()[Z], 0.0);
}

#[test]
fn an_emergency_stop_is_that_firmware_s_own_alarm_also_for_a_console_that_comes_later() {
    for (dialect, source, number) in [
        (Dialect::GrblHal, "grblHAL", 10),
        (Dialect::FluidNc, "FluidNC", 13),
    ] {
        let recorder = Recorder::default();
        let mut lathe = Bench::on(board(dialect, &[], &[]), SERIAL, &recorder);
        lathe.start(&long_cut());
        lathe.run(1000);
        lathe.board.act(Act::EmergencyStop);
        assert_eq!(lathe.finish().ending, Ending::Alarm { code: number });
        lathe.run(500);
        assert!(recorder.has(&alarm(source, number)) && !lathe.board.spindle_turns());

        let later = Recorder::default();

        let mut lathe = Bench::on(board(dialect, &[], &[]), SERIAL, &recorder);
        lathe.board.act(Act::EmergencyStop);
        lathe.run(100);
        let mut lathe = Bench::on(lathe.board, SERIAL, &later);
        // FluidNC does not name an alarm that still waits for its reset.
        let is_named = dialect == Dialect::GrblHal;
        let unnamed = Report::Alarm {
            source: None,
            code: Some(Code::grbl_locked()),
        };
        assert_eq!(
            (later.has(&alarm(source, number)), later.has(&unnamed)),
            (is_named, !is_named)
        );
        lathe.board.act(Act::Repair);
        lathe.order(Command::Unlock).unwrap();
        lathe.settle();
        assert_eq!(
            lathe.position(),
            [0.0; 3],
            "0x{FULL_REPORT:X} runs a macro on FluidNC"
        );
    }
}

#[test]
fn a_controller_that_starts_locked_is_asked_why() {
    for (dialect, source, number) in [
        (Dialect::GrblHal, "grblHAL", 11),
        (Dialect::FluidNc, "FluidNC", 14),
    ] {
        let recorder = Recorder::default();
        let mut lathe = Bench::on(
            board(dialect, &[(22, 5.0), (20, 1.0)], &[]),
            SERIAL,
            &recorder,
        );
        assert!(recorder.has(&alarm(source, number)), "{source}");
        lathe.order(Command::Home).unwrap();
        lathe.settle();
        assert!(lathe.session.controller.homed);
        assert!(recorder.has(&Report::Alarm {
            source: Some(source.to_owned()),
            code: None
        }));
    }
}

#[test]
fn grbl_hal_s_tool_state_is_a_state_and_not_a_dead_link() {
    let recorder = Recorder::default();
    let mut lathe = Bench::on(board(Dialect::GrblHal, &[], &["T2M6"]), SERIAL, &recorder);
    assert!(recorder.has(&Report::PollComplete {
        state: Some("Tool".into()),
        running: false
    }));
    assert!(
        lathe
            .order(step(X, 1.0))
            .unwrap_err()
            .contains("tool change")
    );
    lathe.session.stop(lathe.now);
    lathe.settle();
    lathe.jog_by(X, 1.0);
}

#[test]
fn an_error_does_not_stick_to_the_next_typed_line() {
    let recorder = Recorder::default();
    let mut lathe = Bench::on(board(Dialect::GrblHal, &[], &[]), SERIAL, &recorder);
    assert!(lathe.type_line("G1 X1").unwrap_err().contains("error:22"));
    lathe.type_line("G0 X1").unwrap();
}

#[test]
fn a_spindle_that_is_slow_to_start_is_waited_for() {
    let recorder = Recorder::default();
    let mut slow = board(Dialect::FluidNc, &[], &[]);
    slow.spin_up = Duration::from_secs(6);
    let mut lathe = Bench::on(slow, SERIAL, &recorder);
    lathe.start("M3S900\nG1Z-1F600\nM5");
    assert_eq!(lathe.finish().ending, Ending::Completed);
}

#[test]
fn a_banner_is_a_reset_unless_it_greets_a_network_client() {
    for (connection, is_reset) in [(NETWORK, false), (SERIAL, true)] {
        let recorder = Recorder::default();
        let mut greeter = board(Dialect::GrblHal, &[], &["G0X3"]);
        greeter.connect_network();
        let mut lathe = Bench::on(greeter, connection, &recorder);
        assert_eq!(lathe.session.controller.zero_lost, is_reset);
        lathe.zero();
        lathe.session.receive(b"GrblHAL 1.1f\r\n", lathe.now);
        assert!(lathe.session.controller.zero_lost);
    }
}

#[test]
fn a_machine_that_ran_on_behind_a_lost_network_link_is_stopped() {
    for (dialect, settings) in [
        (Dialect::GrblHal, &[][..]),
        (Dialect::GrblHal, &[(10, 1.0)]),
        (Dialect::FluidNc, &[]),
    ] {
        let recorder = Recorder::default();
        let mut running = board(dialect, settings, &["M3S900"]);
        running.connect_network();
        let lathe = Bench::on(
            running,
            Connection {
                left_running: true,
                ..NETWORK
            },
            &recorder,
        );
        assert!(!lathe.board.spindle_turns(), "{dialect:?} {settings:?}");
    }
}
