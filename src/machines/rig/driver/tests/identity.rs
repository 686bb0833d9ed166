//! The model test, and what a drive is spared when it fails.

use super::rig_with;
use super::stand::{FULL, HELD, JOG, Stand, go, leg, nudge, write_to_x};
use crate::base::quantities::{Millimetres, Rpm};
use crate::domain::faults::Code;
use crate::link::Report;
use crate::link::modbus::Framing;
use crate::link::port::CharFormat;
use crate::link::sim::Device;
use crate::machines::rig::driver::Command;
use crate::machines::rig::driver::identity::{Exemption, LineCodes, Model};
use crate::machines::rig::driver::register::{FIRMWARE, STATION, WATCHDOG};
use crate::machines::rig::sim::REVERSE_WORD;
use crate::machines::rig::sim::servo::{Servo, alarm};
use crate::records::machines::drive::Parameter;

type Change = fn(&mut Servo);

fn codes(baud: u32, format: &str, framing: Framing) -> LineCodes {
    LineCodes::new(baud, CharFormat::parse(format).unwrap(), framing)
}

/// An AB whose format code is not the one that the test expects.
fn make_odd(servo: &mut Servo) {
    servo.parameters.insert(STATION.plus(2), 0x107);
}

fn overrule_x(stand: &Stand) {
    let signature = stand.state().drives[0].identity.clone().unwrap().signature;
    stand.bench.orders.share(vec![Exemption {
        station: 1,
        signature,
    }]);
}

async fn start_a_long_move(stand: &mut Stand) {
    stand.reference().await;
    stand.order(go([leg(0, 69.0)], 100.0)).await.unwrap();
    stand.run(500).await;
}

#[test]
fn the_six_words_tell_the_models_apart() {
    let usual = codes(9600, "8E1", Framing::Rtu);
    let factory = codes(38_400, "8N2", Framing::Rtu);
    let cases: [(&[u16], u8, LineCodes, Model); 10] = [
        (&[1, 1, 7, 0, 0, 2], 1, usual, Model::Ab),
        (&[1, 1, 7, 1, 7, 2], 1, usual, Model::Ab),
        (
            &[1, 1, 0, 0, 0, 0],
            1,
            codes(9600, "7N2", Framing::Ascii),
            Model::Ab,
        ),
        (&[1, 0, 0x11, 0, 0x77, 0], 1, usual, Model::B2OrA2),
        (&[1, 0, 0x13, 0, 0x76, 0], 1, usual, Model::B2OrA2),
        (&[127, 0, 0x203, 0, 6, 0], 127, factory, Model::B2OrA2),
        (&[2, 1, 7, 0, 0, 2], 1, usual, Model::Unknown),
        (&[1, 2, 7, 0, 0, 2], 1, usual, Model::Unknown),
        (
            &[1, 1, 0, 0, 0, 2],
            1,
            codes(9600, "8N1", Framing::Rtu),
            Model::Unknown,
        ),
        (&[], 1, usual, Model::Unknown),
    ];
    for (words, station, line, model) in cases {
        assert_eq!(Model::of(words, station, line), model, "{words:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn the_first_request_is_the_model_test() {
    let (mut bench, mut rig) = rig_with(|_| {});
    let mut requests = Vec::<u8>::new();
    bench
        .run(100, |sent, now| {
            requests.extend(sent);
            rig.exchange(sent, now)
        })
        .await;
    assert_eq!(requests[..8], [1, 3, 3, 0, 0, 6, 0xC5, 0x8C]);
}

#[tokio::test(start_paused = true)]
async fn a_drive_that_fails_gets_no_write_and_gives_no_reading_whatever_is_ordered() {
    let refuses_the_read = |servo: &mut Servo| _ = servo.parameters.remove(&STATION.plus(5));
    let cases: [(Change, &str); 3] = [
        (Servo::replace_with_b2, "B2"),
        (make_odd, "does not answer as"),
        (refuses_the_read, "does not answer as"),
    ];
    for (change, words) in cases {
        let mut stand = Stand::with(Some(FULL), |servo| {
            if servo.station == 1 {
                servo.trip(alarm::OVERLOAD);
                change(servo);
            }
        })
        .await;
        for command in [
            Command::Jog(HELD),
            go([leg(0, 40.0)], 100.0),
            nudge(0, REVERSE_WORD),
            Command::Reference {
                axis: 0,
                position: Millimetres(1.0),
            },
            Command::Read {
                axis: 0,
                parameters: vec![WATCHDOG],
            },
            write_to_x(WATCHDOG, 1),
            Command::ResetAlarm { axis: 0 },
        ] {
            stand.assert_refused(command, words).await;
            stand.bench.orders.stop();
            stand.run(1000).await;
        }
        assert_eq!(stand.rig.servos[0].writes, []);
        let recorder = &stand.bench.recorder;
        assert!(recorder.values("x_mm").is_empty() && recorder.values("x_alarm_raw").is_empty());
        assert!(!recorder.has(&Report::Alarm {
            source: Some("X".into()),
            code: Some(Code::drive_alarm(6))
        }));
        assert!(recorder.values("y_mm").len() > 20 && stand.rig.servos[1].alarm == 0);
    }
}

#[tokio::test(start_paused = true)]
async fn a_b2_that_answers_after_a_silence_is_not_given_what_the_ab_was_owed() {
    for silence in [700, 1500, 4000, 12_000] {
        for moving in [false, true] {
            let mut stand = Stand::new(Some(FULL)).await;
            start_a_long_move(&mut stand).await;
            if !moving {
                stand.bench.orders.stop();
                stand.run(300).await;
            }
            stand.rig.servos[0].powered = false;
            stand.run(silence).await;
            stand.bench.recorder.take();
            stand.rig.servos[0].replace_with_b2();
            stand.rig.servos[0].powered = true;
            stand.bench.orders.stop();
            stand.run(20_000).await;
            assert_eq!(
                stand.rig.servos[0].writes,
                [],
                "{silence} ms, moving: {moving}"
            );
            assert_eq!(stand.bench.recorder.values("x_mm"), [0.0; 0]);
            let state = stand.state();
            assert_eq!(state.drives[0].rejection().unwrap().model, Model::B2OrA2);
            assert!(!state.moving);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_drive_changed_with_no_silence_is_caught_by_the_next_jog_or_the_routine_test() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.rig.servos[0].replace_with_b2();
    stand.rig.servos[1].replace_with_b2();
    stand.assert_refused(Command::Jog(HELD), "B2").await;
    stand.run(5000).await;
    assert!(stand.state().drives[1].rejection().is_some());
    assert!(stand.rig.servos[0].writes.is_empty() && stand.rig.servos[1].writes.is_empty());
}

#[tokio::test(start_paused = true)]
async fn the_same_drive_gets_its_stop_when_it_answers_again() {
    let mut stand = Stand::with(Some(FULL), |servo| _ = servo.parameters.insert(WATCHDOG, 3)).await;
    start_a_long_move(&mut stand).await;
    stand.rig.servos[0].powered = false;
    stand.run(1000).await;
    stand.rig.servos[0].powered = true;
    stand.run(700).await;
    assert_eq!(stand.writes(0).last(), Some(&(JOG, 5000)));
    assert!(!stand.rig.servos[0].is_turning() && stand.rig.servos[0].alarm == 0);
}

#[tokio::test(start_paused = true)]
async fn asking_for_a_drive_whose_replies_are_lost_does_not_keep_its_jog_alive() {
    let mut stand = Stand::with(Some(FULL), |servo| servo.watchdog_periods = 2).await;
    start_a_long_move(&mut stand).await;
    stand.lost_stops = usize::MAX;
    stand.replies_lost = true;
    stand.run(6000).await;
    assert_eq!(stand.rig.servos[0].alarm, alarm::LINK_TIMEOUT);
    assert_eq!(stand.rig.servos[0].speed, Rpm::ZERO);
}

#[tokio::test(start_paused = true)]
async fn an_overrule_covers_one_answer_until_it_is_withdrawn() {
    let mut stand = Stand::with(Some(FULL), |servo| {
        make_odd(servo);
        servo.parameters.insert(WATCHDOG, 0);
    })
    .await;
    overrule_x(&stand);
    stand.run(500).await;
    assert!(
        !stand.bench.recorder.values("x_mm").is_empty()
            && stand.bench.recorder.values("y_mm").is_empty()
    );

    // Commissioning sets the watchdog, which is part of the answer.
    stand.order(write_to_x(WATCHDOG, 1)).await.unwrap();
    stand.hold(HELD, 600).await;
    stand.run(500).await;
    assert!(stand.mm(0) > 3.0);

    stand.bench.orders.share(Vec::<Exemption>::new());
    stand.rig.servos[0].writes.clear();
    stand
        .assert_refused(Command::Jog(HELD), "does not answer as")
        .await;
    stand.bench.recorder.take();
    stand.run(7000).await;
    assert!(
        stand.rig.servos[0].writes.is_empty() && stand.bench.recorder.values("x_mm").is_empty()
    );
}

#[tokio::test(start_paused = true)]
async fn an_overrule_does_not_cover_a_drive_that_answers_otherwise() {
    let changes: [(Parameter, u16); 2] = [(FIRMWARE, 1052), (STATION.plus(2), 0x203)];
    for (parameter, word) in changes {
        let mut stand = Stand::with(None, Servo::replace_with_b2).await;
        overrule_x(&stand);
        stand.run(500).await;
        assert!(stand.state().drives[0].identity.as_ref().unwrap().overruled);
        stand.rig.servos[0].powered = false;
        stand.run(2000).await;
        let servo = &mut stand.rig.servos[0];
        servo.parameters.insert(parameter, word);
        servo.writes.clear();
        servo.powered = true;
        stand.run(5000).await;
        assert!(
            stand.state().drives[0].rejection().is_some() && stand.rig.servos[0].writes.is_empty()
        );
    }
}
