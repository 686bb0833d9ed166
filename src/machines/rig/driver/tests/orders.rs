//! Commands, on a line in good order.

use super::stand::{FULL, HELD, JOG, MID_TRAVEL, Stand, go, leg, nudge, step, write_to_x};
use crate::base::quantities::{Millimetres, Rpm};
use crate::domain::faults::Code;
use crate::link::Report;
use crate::machines::rig::driver::permit::{Permit, Scope};
use crate::machines::rig::driver::register::{AUXILIARY, ON_LINK_FAULT, SPECIAL, WATCHDOG};
use crate::machines::rig::driver::{Command, Jog, STEP_SIZES};
use crate::machines::rig::rules::figures::Figure;
use crate::machines::rig::sim::servo::alarm;
use crate::machines::rig::sim::{FORWARD_WORD, REVERSE_WORD};
use crate::records::machines::drive::Parameter;

#[tokio::test(start_paused = true)]
async fn an_uncommissioned_drive_gets_no_write_but_the_selectors_whatever_is_ordered() {
    let mut stand = Stand::new(None).await;
    stand.reference().await;
    stand.rig.servos[0].trip(alarm::OVERLOAD);
    stand.rig.servos[2].start_sweeping();
    for command in [
        Command::Jog(HELD),
        go([leg(0, 40.0)], 100.0),
        nudge(1, REVERSE_WORD),
        write_to_x(WATCHDOG, 1),
        Command::ResetAlarm { axis: 0 },
    ] {
        stand.assert_refused(command, "not commissioned").await;
        stand.bench.orders.stop();
        stand.run(2000).await;
    }
    for axis in 0..3 {
        assert_eq!(stand.rig.servos[axis].writes.len(), 4);
        assert_eq!(stand.writes(axis), []);
    }
}

#[tokio::test(start_paused = true)]
async fn no_permit_lets_a_factory_reset_a_forced_servo_or_the_link_s_settings_through() {
    let mut stand = Stand::new(Some(FULL)).await;
    let function = Parameter::new(2, 10);
    let station = Parameter::new(3, 0);
    let mask = Parameter::new(3, 6);
    for (parameter, word) in [
        (SPECIAL, 10),
        (AUXILIARY, 1),
        (function, 1),
        (function, 999),
        (station, 9),
        (mask, 0xFF),
        (JOG, 3000),
    ] {
        let verdict = stand.order(write_to_x(parameter, word)).await;
        assert!(verdict.is_err(), "{parameter}");
        assert!(!stand.writes(0).contains(&(parameter, word)));
    }
    let mut trial = Stand::new(Some(Scope::Trial)).await;
    assert!(trial.order(Command::Jog(HELD)).await.is_err());
    assert!(trial.order(write_to_x(function, 101)).await.is_err());
}

#[tokio::test(start_paused = true)]
async fn a_jog_is_refused_unless_the_watchdog_would_stop_it_now() {
    for (parameter, word) in [(WATCHDOG, 0), (WATCHDOG, 20), (ON_LINK_FAULT, 0)] {
        let mut stand = Stand::new(Some(FULL)).await;
        stand.rig.servos[0].parameters.insert(parameter, word);
        stand
            .assert_refused(Command::Jog(HELD), "would run on")
            .await;
        assert_eq!(stand.writes(0), []);
    }
}

#[tokio::test(start_paused = true)]
async fn a_held_jog_ends_within_300_ms_of_its_last_key_and_spares_the_eeprom() {
    let mut stand = Stand::new(Some(FULL)).await;
    for (turn, milliseconds) in (0..24).zip((600..).step_by(47)) {
        let before = stand.mm(0);
        let forward = turn % 2 == 0;
        stand.hold(Jog { forward, ..HELD }, milliseconds).await;
        stand.run(300).await;
        assert!(!stand.rig.servos[0].is_turning(), "after {milliseconds} ms");
        let sign = if forward { 1.0 } else { -1.0 };
        assert!((stand.mm(0) - before) * sign > 3.0);
        stand.run(200 + turn * 13).await;
    }
    stand.run(6000).await;
    for servo in &stand.rig.servos {
        assert_eq!(servo.alarm, alarm::NONE);
        assert_eq!(servo.eeprom_writes, 0);
    }
    assert_eq!(stand.writes(0).last(), Some(&(AUXILIARY, 0)));
}

#[tokio::test(start_paused = true)]
async fn every_step_is_made_in_time_and_near_its_size() {
    let mut stand = Stand::new(Some(FULL)).await;
    for (turn, Millimetres(mm)) in (0..32).zip(STEP_SIZES.into_iter().cycle()) {
        let before = stand.mm(0);
        stand.send(Command::Jog(step(mm)));
        stand.run(300).await;
        let moved = stand.mm(0) - before;
        assert!(!stand.rig.servos[0].is_turning(), "{turn}");
        assert!((moved - mm).abs() < 0.03, "{turn}: {moved}");
        stand.run(200 + turn * 211).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_referenced_axis_stays_within_its_travel_and_an_unreferenced_one_meets_its_switch() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.reference().await;
    stand.hold(HELD, 7000).await;
    assert!((33.5..35.0).contains(&stand.mm(0)), "{}", stand.mm(0));
    assert_eq!(stand.rig.servos[0].alarm, alarm::NONE);
    let beyond = go([leg(1, 80.0), leg(0, 71.0)], 300.0);
    stand.assert_refused(beyond, "outside").await;
    assert_eq!(stand.mm(1), 0.0);
    stand.hold(Jog { axis: 2, ..HELD }, 4000).await;
    assert_eq!(stand.rig.servos[2].alarm, alarm::FORWARD_LIMIT);
}

#[tokio::test(start_paused = true)]
async fn a_rectangle_is_drawn_one_axis_at_a_time_and_closes() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.reference().await;
    let rectangle = Figure::Rectangle {
        width: Millimetres(20.0),
        height: Millimetres(30.0),
    };
    let legs = rectangle.legs(MID_TRAVEL);
    stand.order(go(legs, 300.0)).await.unwrap();
    for _ in 0..1500 {
        stand.run(10).await;
        assert!(stand.turning_count() <= 1);
    }
    let state = stand.state();
    for axis in [0, 1] {
        let offset = stand.mm(axis);
        assert!(offset.abs() < 0.2, "{offset} {:?}", state.move_error);
    }
    let is_far_corner = |[x, y]: &[Millimetres; 2]| (x.0 - 55.0).hypot(y.0 - 100.0) < 0.5;
    assert!(state.trace.iter().any(is_far_corner));
    assert!(!state.moving);
    assert!(!stand.has_alarm_on_a_powered_drive());
    let lag = stand.rig.servos[0].carriage.0 - stand.mm(0);
    assert!((lag - 0.2).abs() < 1e-6, "it lags by its backlash");
}

#[tokio::test(start_paused = true)]
async fn a_stop_goes_ahead_of_polling_is_repeated_and_ends_the_whole_figure() {
    for (lost_stops, within) in [(0, 90), (7, 1000)] {
        let mut stand = Stand::new(Some(FULL)).await;
        stand.reference().await;
        let length = Millimetres(30.0);
        let legs = Figure::Line { axis: 0, length }.legs(MID_TRAVEL);
        stand.order(go(legs, 300.0)).await.unwrap();
        stand.run(1000).await;
        stand.lost_stops = lost_stops;
        stand.bench.orders.stop();
        stand.run(within).await;
        let stopped_at = stand.mm(0);
        stand.run(8000).await;
        assert!(stopped_at > 5.0, "{lost_stops}");
        assert_eq!(stand.mm(0), stopped_at, "{lost_stops}");
        assert_eq!(stand.lost_stops, 0);
        assert!(!stand.state().moving, "{lost_stops}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_drive_that_ignores_its_stop_is_left_to_its_watchdog() {
    let mut stand = Stand::with(Some(Scope::Trial), |servo| servo.ignores_stop = true).await;
    stand
        .assert_refused(nudge(0, FORWARD_WORD), "switch the rig off")
        .await;
    assert_eq!(stand.rig.servos[0].speed, Rpm::ZERO);
    let fault = Report::TransientFault {
        source: None,
        code: Code::named("STOP-FAILED"),
    };
    assert!(stand.bench.recorder.has(&fault));
}

#[tokio::test(start_paused = true)]
async fn a_jog_that_a_dead_console_left_is_not_kept_alive() {
    let stand = Stand::with(Some(FULL), |servo| servo.write(JOG, FORWARD_WORD).unwrap()).await;
    assert!(stand.rig.servos.iter().all(|servo| !servo.is_turning()));
}

#[tokio::test(start_paused = true)]
async fn a_reset_borrows_one_input_and_gives_it_back() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.rig.servos[1].trip(alarm::OVERLOAD);
    assert_eq!(
        stand.order(Command::ResetAlarm { axis: 1 }).await,
        Ok(vec![0])
    );
    let masks: Vec<u16> = stand
        .writes(1)
        .into_iter()
        .filter(|(parameter, _)| *parameter == Parameter::new(3, 6))
        .map(|(_, word)| word)
        .collect();
    assert_eq!(masks, [0b1_0000, 0]);
    stand.run(5000).await;
    let drive = &stand.state().drives[1];
    assert_eq!(drive.past_alarms, Some(vec![Code::drive_alarm(6)]));
    assert_eq!(drive.inputs, Some(0b1110_0001));
    assert_eq!(drive.missing_safeguards(), []);
}

#[tokio::test(start_paused = true)]
async fn another_drive_s_silence_does_not_end_the_watch_over_a_stop() {
    let mut stand = Stand::with(Some(FULL), |servo| servo.ignores_stop = true).await;
    stand.hold(HELD, 400).await;
    stand.rig.servos[1].powered = false;
    stand.run(4000).await;
    assert_eq!(stand.rig.servos[0].speed, Rpm::ZERO);
    assert!(stand.mm(0) < 30.0, "{}", stand.mm(0));
}

#[tokio::test(start_paused = true)]
async fn the_eeprom_is_given_back_even_after_the_permit_has_ended() {
    let mut stand = Stand::new(Some(Scope::Trial)).await;
    stand.order(nudge(0, REVERSE_WORD)).await.unwrap();
    stand.bench.orders.share(Vec::<Permit>::new());
    stand.run(7000).await;
    assert_eq!(stand.writes(0).last(), Some(&(AUXILIARY, 0)));
}

#[tokio::test(start_paused = true)]
async fn a_drive_that_falls_silent_on_a_still_rig_trips_no_other_s_watchdog() {
    for silent in 0..3 {
        for phase in [0, 200, 400] {
            let mut stand = Stand::new(Some(FULL)).await;
            stand.run(3000 + phase).await;
            stand.rig.servos[silent].powered = false;
            stand.run(4000).await;
            assert!(!stand.has_alarm_on_a_powered_drive(), "{silent} {phase}");
        }
    }
}
