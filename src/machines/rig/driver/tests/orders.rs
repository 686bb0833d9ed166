//! Commands, on a line in good order.

use super::stand::{FULL, HELD, JOG, Stand};
use crate::domain::faults::Code;
use crate::link::Report;
use crate::machines::rig::driver::permit::{Permit, Scope};
use crate::machines::rig::driver::register::{AUXILIARY, ON_LINK_FAULT, SPECIAL, WATCHDOG};
use crate::machines::rig::driver::{Command, Jog, JogSize, Leg, STEPS_MM};
use crate::machines::rig::rules::figures::Figure;
use crate::records::machines::drive::Parameter;

#[tokio::test(start_paused = true)]
async fn an_uncommissioned_drive_gets_no_write_but_the_selectors_whatever_is_ordered() {
    let mut stand = Stand::new(None).await;
    stand.reference().await;
    stand.rig.servos[0].trip(6);
    stand.rig.servos[2].sweep(true);
    for command in [
        Command::Jog(HELD),
        Command::Go {
            legs: vec![Leg {
                axis: 0,
                to_mm: 40.0,
            }],
            rpm: 100,
        },
        Command::Nudge {
            axis: 1,
            word: 4998,
        },
        Command::Write {
            axis: 0,
            parameter: WATCHDOG,
            word: 1,
        },
        Command::ResetAlarm { axis: 0 },
    ] {
        assert!(
            stand
                .order(command.clone())
                .await
                .unwrap_err()
                .contains("not commissioned"),
            "{command:?}"
        );
        stand.bench.orders.stop();
        stand.run(2000).await;
    }
    assert!(
        stand.rig.servos.iter().all(|servo| servo.writes.len() == 4)
            && (0..3).all(|axis| stand.writes(axis).is_empty())
    );
}

#[tokio::test(start_paused = true)]
async fn no_permit_lets_a_factory_reset_a_forced_servo_or_the_link_s_settings_through() {
    let mut stand = Stand::new(Some(FULL)).await;
    let [function, station, mask] =
        [(2, 10), (3, 0), (3, 6)].map(|(group, number)| Parameter::new(group, number));
    for (parameter, word) in [
        (SPECIAL, 10),
        (AUXILIARY, 1),
        (function, 1),
        (function, 999),
        (station, 9),
        (mask, 0xFF),
        (JOG, 3000),
    ] {
        assert!(
            stand
                .order(Command::Write {
                    axis: 0,
                    parameter,
                    word
                })
                .await
                .is_err(),
            "{parameter}"
        );
        assert!(!stand.writes(0).contains(&(parameter, word)));
    }
    let mut trial = Stand::new(Some(Scope::Trial)).await;
    assert!(trial.order(Command::Jog(HELD)).await.is_err());
    assert!(
        trial
            .order(Command::Write {
                axis: 0,
                parameter: function,
                word: 101
            })
            .await
            .is_err()
    );
}

#[tokio::test(start_paused = true)]
async fn a_jog_is_refused_unless_the_watchdog_would_stop_it_now() {
    for (parameter, word) in [(WATCHDOG, 0), (WATCHDOG, 20), (ON_LINK_FAULT, 0)] {
        let mut stand = Stand::new(Some(FULL)).await;
        stand.rig.servos[0].parameters.insert(parameter, word);
        assert!(
            stand
                .order(Command::Jog(HELD))
                .await
                .unwrap_err()
                .contains("would run on")
        );
        assert_eq!(stand.writes(0), []);
    }
}

#[tokio::test(start_paused = true)]
async fn a_held_jog_ends_within_300_ms_of_its_last_key_and_spares_the_eeprom() {
    let mut stand = Stand::new(Some(FULL)).await;
    for (turn, milliseconds) in (0..24).zip((600..).step_by(47)) {
        let (before, forward) = (stand.mm(0), turn % 2 == 0);
        stand.hold(Jog { forward, ..HELD }, milliseconds).await;
        stand.run(300).await;
        assert!(!stand.rig.servos[0].is_turning(), "after {milliseconds} ms");
        assert!((stand.mm(0) - before) * if forward { 1.0 } else { -1.0 } > 3.0);
        stand.run(200 + turn * 13).await;
    }
    stand.run(6000).await;
    assert!(
        stand
            .rig
            .servos
            .iter()
            .all(|servo| servo.alarm == 0 && servo.eeprom_writes == 0)
    );
    assert_eq!(stand.writes(0).last(), Some(&(AUXILIARY, 0)));
}

#[tokio::test(start_paused = true)]
async fn every_step_is_made_in_time_and_near_its_size() {
    let mut stand = Stand::new(Some(FULL)).await;
    for (turn, mm) in (0..32).zip(STEPS_MM.into_iter().cycle()) {
        let before = stand.mm(0);
        stand.give(Command::Jog(Jog {
            size: JogSize::Step { mm },
            ..HELD
        }));
        stand.run(300).await;
        assert!(
            !stand.rig.servos[0].is_turning() && (stand.mm(0) - before - mm).abs() < 0.03,
            "{turn}: {}",
            stand.mm(0) - before
        );
        stand.run(200 + turn * 211).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_referenced_axis_stays_within_its_travel_and_an_unreferenced_one_meets_its_switch() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.reference().await;
    stand.hold(HELD, 7000).await;
    assert!(
        (33.5..35.0).contains(&stand.mm(0)) && stand.rig.servos[0].alarm == 0,
        "{}",
        stand.mm(0)
    );
    let beyond = Command::Go {
        legs: vec![
            Leg {
                axis: 1,
                to_mm: 80.0,
            },
            Leg {
                axis: 0,
                to_mm: 71.0,
            },
        ],
        rpm: 300,
    };
    assert!(stand.order(beyond).await.unwrap_err().contains("outside") && stand.mm(1) == 0.0);
    stand.hold(Jog { axis: 2, ..HELD }, 4000).await;
    assert_eq!(stand.rig.servos[2].alarm, 15);
}

#[tokio::test(start_paused = true)]
async fn a_rectangle_is_drawn_one_axis_at_a_time_and_closes() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.reference().await;
    let legs = Figure::Rectangle {
        width_mm: 20.0,
        height_mm: 30.0,
    }
    .legs([35.0, 70.0]);
    stand.order(Command::Go { legs, rpm: 300 }).await.unwrap();
    for _ in 0..1500 {
        stand.run(10).await;
        assert!(
            stand
                .rig
                .servos
                .iter()
                .filter(|servo| servo.is_turning())
                .count()
                <= 1
        );
    }
    let state = stand.state();
    assert!(
        stand.mm(0).abs() < 0.2 && stand.mm(1).abs() < 0.2,
        "{} {} {:?}",
        stand.mm(0),
        stand.mm(1),
        state.trouble
    );
    assert!(
        state
            .trace
            .iter()
            .any(|(x, y)| (x - 55.0).hypot(y - 100.0) < 0.5)
            && !state.moving
    );
    assert!(stand.rig.servos.iter().all(|servo| servo.alarm == 0));
    assert!(
        (stand.rig.servos[0].carriage_mm - stand.mm(0) - 0.2).abs() < 1e-6,
        "the carriage lags by its backlash"
    );
}

#[tokio::test(start_paused = true)]
async fn a_stop_goes_ahead_of_polling_is_repeated_and_ends_the_whole_figure() {
    for (lost_stops, within) in [(0, 90), (7, 1000)] {
        let mut stand = Stand::new(Some(FULL)).await;
        stand.reference().await;
        let legs = Figure::Line { axis: 0, mm: 30.0 }.legs([35.0, 70.0]);
        stand.order(Command::Go { legs, rpm: 300 }).await.unwrap();
        stand.run(1000).await;
        stand.lost_stops = lost_stops;
        stand.bench.orders.stop();
        stand.run(within).await;
        let stopped_at = stand.mm(0);
        stand.run(8000).await;
        assert!(
            stopped_at > 5.0
                && stand.mm(0) == stopped_at
                && stand.lost_stops == 0
                && !stand.state().moving,
            "{lost_stops}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_drive_that_ignores_its_stop_is_left_to_its_watchdog() {
    let mut stand = Stand::with(Some(Scope::Trial), |servo| servo.ignores_stop = true).await;
    assert!(
        stand
            .order(Command::Nudge {
                axis: 0,
                word: 4999
            })
            .await
            .unwrap_err()
            .contains("switch the rig off")
    );
    assert!(
        stand.rig.servos[0].rpm == 0.0
            && stand
                .bench
                .recorder
                .has(&Report::TransientFault(Code::named("STOP-FAILED")))
    );
}

#[tokio::test(start_paused = true)]
async fn a_jog_that_a_dead_console_left_is_not_kept_alive() {
    let stand = Stand::with(Some(FULL), |servo| servo.write(JOG, 4999).unwrap()).await;
    assert!(stand.rig.servos.iter().all(|servo| !servo.is_turning()));
}

#[tokio::test(start_paused = true)]
async fn a_reset_borrows_one_input_and_gives_it_back() {
    let mut stand = Stand::new(Some(FULL)).await;
    stand.rig.servos[1].trip(6);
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
    assert_eq!(
        (&drive.past_alarms, drive.inputs, drive.unassigned().len()),
        (&Some(vec![Code::drive_alarm(6)]), Some(0b1110_0001), 0)
    );
}

#[tokio::test(start_paused = true)]
async fn another_drive_s_silence_does_not_end_the_watch_over_a_stop() {
    let mut stand = Stand::with(Some(FULL), |servo| servo.ignores_stop = true).await;
    stand.hold(HELD, 400).await;
    stand.rig.servos[1].powered = false;
    stand.run(4000).await;
    assert!(
        stand.rig.servos[0].rpm == 0.0 && stand.mm(0) < 30.0,
        "{}",
        stand.mm(0)
    );
}

#[tokio::test(start_paused = true)]
async fn the_eeprom_is_given_back_even_after_the_permit_has_ended() {
    let mut stand = Stand::new(Some(Scope::Trial)).await;
    stand
        .order(Command::Nudge {
            axis: 0,
            word: 4998,
        })
        .await
        .unwrap();
    stand.bench.orders.share(Vec::<Permit>::new());
    stand.run(7000).await;
    assert_eq!(stand.writes(0).last(), Some(&(AUXILIARY, 0)));
}

#[tokio::test(start_paused = true)]
async fn a_drive_that_falls_silent_on_a_still_rig_trips_no_other_s_watchdog() {
    for (silent, phase) in (0..3).flat_map(|silent| [0, 200, 400].map(|phase| (silent, phase))) {
        let mut stand = Stand::new(Some(FULL)).await;
        stand.run(3000 + phase).await;
        stand.rig.servos[silent].powered = false;
        stand.run(4000).await;
        assert!(
            stand
                .rig
                .servos
                .iter()
                .all(|servo| !servo.powered || servo.alarm == 0),
            "{silent} {phase}"
        );
    }
}
