//! Moves with a slow adapter, a noisy speed, and alarms on the way.

use std::time::Duration;

use super::stand::{FULL, HELD, JOG, Stand, go, leg, step};
use crate::base::quantities::Rpm;
use crate::domain::faults::Code;
use crate::link::Report;
use crate::machines::rig::driver::register::WATCHDOG;
use crate::machines::rig::driver::{Command, Jog};
use crate::machines::rig::sim::FORWARD_WORD;
use crate::machines::rig::sim::servo::alarm;

async fn with_latency(milliseconds: u64) -> Stand {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.latency = Duration::from_millis(milliseconds);
    stand.run(1000).await;
    stand
}

fn count_jog_writes(stand: &Stand, word: u16) -> usize {
    stand
        .writes(0)
        .iter()
        .filter(|write| **write == (JOG, word))
        .count()
}

fn assert_no_alarm(stand: &Stand) {
    let alarms: Vec<u16> = stand.rig.servos.iter().map(|servo| servo.alarm).collect();
    assert_eq!(alarms, [0; 3]);
}

#[tokio::test(start_paused = true)]
async fn twenty_five_steps_through_a_slow_adapter_are_twenty_five_moves_of_the_right_size() {
    for (latency, mm) in [(16, 0.1), (24, 0.25), (32, 0.1), (32, 1.0)] {
        let mut stand = with_latency(latency).await;
        for turn in 0..25 {
            let before = stand.mm(0);
            stand.send(Command::Jog(step(mm)));
            // Every fifth pause is long enough for the drive to get its EEPROM back.
            let pause = if turn % 5 == 4 { 5200 } else { 600 };
            stand.run(pause + turn * 13).await;
            let moved = stand.mm(0) - before;
            assert!(
                (moved - mm).abs() < 0.03,
                "{latency} ms, step {turn} of {mm} mm: {moved}"
            );
        }
        assert_eq!(count_jog_writes(&stand, FORWARD_WORD), 25);
        assert_eq!(count_jog_writes(&stand, 5000), 25);
        assert_no_alarm(&stand);
    }
}

#[tokio::test(start_paused = true)]
async fn each_hurried_step_is_either_made_or_refused_with_a_reason() {
    for latency in [0, 16, 32] {
        for pace in [40, 150, 300, 450] {
            let mut stand = with_latency(latency).await;
            let mut verdicts = Vec::new();
            for _ in 0..25 {
                verdicts.push(stand.send(Command::Jog(step(0.5))));
                stand.run(pace).await;
            }
            stand.run(1000).await;
            let made = verdicts
                .iter()
                .filter(|verdict| verdict.try_recv().unwrap().is_ok())
                .count();
            assert!(
                made > 0 && (stand.mm(0) - 0.5 * made as f64).abs() < 0.02 * made as f64,
                "{latency} {pace}"
            );
            assert_eq!(count_jog_writes(&stand, FORWARD_WORD), made);
            assert_eq!(
                stand
                    .state()
                    .dropped_steps
                    .map_or(0, |dropped| dropped.count as usize),
                25 - made
            );
            assert_no_alarm(&stand);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_step_that_moves_nothing_says_so() {
    let mut stand = Stand::new(Some(FULL)).await;
    let verdict = stand.send(Command::Jog(step(0.5)));
    while count_jog_writes(&stand, 150) == 0 {
        stand.run(1).await;
    }
    stand.rig.servos[0].trip(alarm::OVERLOAD);
    stand.run(600).await;
    assert!(verdict.try_recv().unwrap().is_ok() && stand.mm(0) == 0.0);
    assert!(stand.state().move_error.unwrap().en.contains("ALE06"));
}

#[tokio::test(start_paused = true)]
async fn a_held_jog_through_a_slow_adapter_runs_and_ends_within_300_ms() {
    let mut stand = with_latency(32).await;
    for (turn, milliseconds) in (0..12).zip((1200..).step_by(47)) {
        let before = stand.mm(0);
        let forward = turn % 2 == 0;
        stand.hold(Jog { forward, ..HELD }, milliseconds).await;
        stand.run(300).await;
        assert!(
            !stand.rig.servos[0].is_turning() && (stand.mm(0) - before).abs() > 6.0,
            "{turn}"
        );
        stand.run(400).await;
    }
    assert_no_alarm(&stand);
}

#[tokio::test(start_paused = true)]
async fn noise_in_the_speed_of_a_resting_motor_blocks_no_jog() {
    for noise in [-1.0, 1.0, 2.0] {
        let mut stand = Stand::with(Some(FULL), |servo| servo.speed_noise = Rpm(noise)).await;
        stand.reference().await;
        stand.order(Command::Jog(step(0.5))).await.unwrap();
        stand.run(2000).await;
        assert!((stand.mm(0) - 0.5).abs() < 0.03 && stand.state().move_error.is_none());
        let last_round = stand
            .bench
            .recorder
            .take()
            .into_iter()
            .rfind(|report| matches!(report, Report::PollComplete { .. }));
        assert_eq!(
            last_round,
            Some(Report::PollComplete {
                state: Some("Idle".into()),
                running: false
            })
        );
    }
}

#[tokio::test(start_paused = true)]
async fn an_alarm_on_any_drive_is_seen_during_a_move_and_ends_it() {
    for latency in [0, 32] {
        for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
            for phase in [0, 340] {
                let mut stand = with_latency(latency).await;
                stand.reference().await;
                stand.order(go([leg(0, 69.0)], 100.0)).await.unwrap();
                stand.run(1000 + phase).await;
                stand.rig.servos[axis].trip(alarm::OVERLOAD);
                stand.run(if axis == 0 { 600 } else { 1100 }).await;
                let alarm = Report::Alarm {
                    source: Some(name.into()),
                    code: Some(Code::drive_alarm(6)),
                };
                assert!(
                    stand.bench.recorder.has(&alarm),
                    "{latency} ms, {name}, {phase}"
                );
                stand.run(500).await;
                assert!(!stand.rig.servos[0].is_turning() && stand.mm(0) < 10.0);
                assert!(stand.state().move_error.unwrap().en.contains("ALE06"));
            }
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_silence_after_a_failed_stop_outlasts_two_watchdog_periods() {
    let mut stand = Stand::with(Some(FULL), |servo| {
        servo.ignores_stop = true;
        servo.watchdog_periods = 2;
        servo.parameters.insert(WATCHDOG, 3);
    })
    .await;
    stand.order(Command::Jog(step(0.25))).await.unwrap();
    stand.run(8000).await;
    assert_eq!(stand.rig.servos[0].alarm, alarm::LINK_TIMEOUT);
    assert_eq!(stand.rig.servos[0].speed, Rpm::ZERO);
}

#[tokio::test(start_paused = true)]
async fn a_drive_that_falls_silent_behind_a_slow_adapter_trips_no_other_watchdog() {
    for silent in 0..3 {
        for phase in [0, 200, 400] {
            let mut stand = with_latency(32).await;
            stand.run(3000 + phase).await;
            stand.rig.servos[silent].powered = false;
            stand.run(4000).await;
            assert!(!stand.has_alarm_on_a_powered_drive(), "{silent} {phase}");
        }
    }
}
