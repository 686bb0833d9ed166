//! Every way in which a job ends early.

use super::*;
use crate::domain::faults::Code;
use crate::link::sim::Act;
use crate::machines::lathe::rules::program::Program;
use crate::records::machines::job::Ending;

fn link_alarm(lost: bool) -> Report {
    Report::Alarm {
        source: Some("link".into()),
        code: lost.then(|| Code::named("LINK-LOST")),
    }
}

#[test]
fn a_stop_holds_first_so_that_the_position_is_kept_and_names_the_line_being_cut() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.zero();
    lathe.start(&long_cut());
    lathe.until(|lathe| lathe.position()[Z] < -10.0);
    lathe.session.stop(lathe.now);
    let closing = lathe.finish();
    assert_eq!(
        closing,
        Closing {
            ending: Ending::Stopped,
            line: Some(2 + (-lathe.position()[Z]).ceil() as u32)
        }
    );
    assert_eq!(lathe.state(), State::Idle);
    assert!(
        lathe.position()[Z] > -11.0
            && lathe.session.controller.knows_position()
            && !lathe.session.is_active()
    );
    assert!(recorder.has(&Report::Stopped) && !recorder.has(&Report::Cycle));
}

#[test]
fn a_stop_does_not_wait_for_a_door_that_is_resuming() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.session.stop(lathe.now);
    for is_reset in [false, true] {
        lathe
            .session
            .receive(b"<Door:3|MPos:1.000,0.000,2.000|FS:0,900>\r\n", lathe.now);
        assert_eq!(lathe.session.take_output().contains(&0x18), is_reset);
    }
}

#[test]
fn the_first_error_holds_the_machine_before_the_lines_behind_it_run() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    let mut program = Program::clone(&lathe.check(&long_cut()).program);
    program.text = program.text.replace("Z-30\n", "G7.0\n");
    lathe.submit(Command::Start {
        job: JobId(1),
        program: program.into(),
        approach: Approach::default(),
    });
    assert_eq!(
        lathe.finish().ending,
        Ending::Refused { code: 20, line: 32 }
    );
    assert!(lathe.position()[Z] > -20.0 && !lathe.session.is_active());
}

#[test]
fn a_silent_link_raises_its_alarm_and_the_machine_is_stopped_when_it_is_heard_again() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.zero();
    lathe.start(&long_cut());
    lathe.run(1000);
    lathe.plugged = false;
    assert_eq!(lathe.finish().ending, Ending::LinkLost);
    lathe.run(10_000);
    assert!(recorder.has(&link_alarm(true)) && !recorder.has(&link_alarm(false)));
    let left_at = lathe.position();
    let bytes_sent = lathe.sent.len();
    lathe.plugged = true;
    lathe.run(2000);
    assert!(
        recorder.has(&link_alarm(false))
            && !lathe.session.is_active()
            && !lathe.session.controller.knows_position()
    );
    assert!(lathe.position() == left_at && !lathe.sent[bytes_sent..].contains(&b'Z'));
}

#[test]
fn a_limit_switch_or_a_reset_from_elsewhere_ends_the_job_and_the_trust_in_the_position() {
    for ending in [Ending::Alarm { code: 1 }, Ending::Reset] {
        let recorder = Recorder::default();
        let mut lathe = Bench::new(&recorder);
        lathe.zero();
        lathe.start(&long_cut());
        lathe.run(1000);
        if ending == Ending::Reset {
            lathe.board.connect()
        } else {
            lathe.board.act(Act::Fault)
        }
        assert_eq!(lathe.finish().ending, ending);
        lathe.sent.clear();
        lathe.run(5000);
        assert!(
            !lathe.session.controller.knows_position()
                && lathe.sent.is_empty()
                && !recorder.has(&link_alarm(true))
        );
    }
}

#[test]
fn a_lost_answer_stops_the_spindle_within_two_seconds_of_the_tool_s_coming_to_rest() {
    for dialect in [Dialect::Grbl, Dialect::GrblHal] {
        let recorder = Recorder::default();
        let mut lathe = Bench::on(board(dialect, &[], &[]), SERIAL, &recorder);
        lathe.start("M3S500\nG4P0.1\nG1Z-1F600");
        lathe.until(|lathe| lathe.board.is_feeding());
        lathe.in_transit.clear();
        lathe.until(|lathe| lathe.position()[Z] == -1.0);
        lathe.run(2000);
        assert!(!lathe.board.spindle_turns() && !lathe.session.is_active());
        let code = Code::named("REPLY-LOST");
        assert!(recorder.has(&Report::TransientFault { source: None, code }));
    }
}

#[test]
fn a_damaged_answer_stops_the_job_at_once_and_other_noise_does_not() {
    for (noise, ending) in [
        ("o\u{fffd}", Ending::Interrupted),
        ("k", Ending::Interrupted),
        ("err\u{fffd}r:33", Ending::Interrupted),
        (
            "<Run|MPos:0.000,0.0\u{fffd}0,-1.000|FS:600,800>",
            Ending::Completed,
        ),
        ("\u{fffd}\u{fffd}", Ending::Completed),
    ] {
        let recorder = Recorder::default();
        let mut lathe = Bench::new(&recorder);
        lathe.start(&long_cut());
        lathe.run(1000);
        lathe
            .session
            .receive(format!("{noise}\r\n").as_bytes(), lathe.now);
        assert_eq!(lathe.finish().ending, ending, "{noise}");
        assert!(ending == Ending::Completed || lathe.position()[Z] > -11.0);
    }
}

#[test]
fn a_line_that_a_stray_ok_lets_go_before_a_foreign_banner_is_stopped() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.start(&format!("G1F60\nG4P9\n{}", "Z-100.000000000\n".repeat(30)));
    lathe.run(500);
    lathe.board.exchange(&[0x18], lathe.now);
    lathe.session.receive(b"ok\r\nok\r\nok\r\n", lathe.now);
    lathe.run(27);
    lathe.session.receive(b"Grbl 1.1h\r\n", lathe.now);
    lathe.run(6000);
    assert!(
        (-0.5..0.0).contains(&lathe.position()[Z]),
        "{:?}",
        lathe.position()
    );
}

#[test]
fn a_stop_that_is_never_confirmed_counts_as_a_lost_link_and_is_made_again() {
    let recorder = Recorder::default();
    let mut lathe = Bench::new(&recorder);
    lathe.start(&long_cut());
    lathe.run(1000);
    lathe.session.stop(lathe.now);
    lathe.run(45);
    lathe.plugged = false;
    assert_eq!(lathe.finish().ending, Ending::LinkLost);
    lathe.plugged = true;
    lathe.run(2000);
    assert!(
        recorder.has(&link_alarm(true))
            && lathe.state() == State::Idle
            && !lathe.session.is_active()
    );
}
