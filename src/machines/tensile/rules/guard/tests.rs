//! Runs of samples, each a force in newtons and an extension in millimetres.

use super::*;
use crate::records::machines::tensile::Compliance;

const TESTER: Tester = Tester {
    capacity: Newtons(10_000.0),
    compression_limit: Newtons(1000.0),
    extension_range: Some(Millimetres(25.0)),
    reaction_time: Seconds(2.0),
    compliance: Compliance::ZERO,
    resolution: None,
};

/// The verdict on each sample, at five samples a second.
fn verdicts(samples: impl IntoIterator<Item = (f64, f64)>) -> Vec<Verdict> {
    let mut guard = Guard::new(TESTER);
    let mut verdicts = Vec::new();
    for (count, (force, extension)) in samples.into_iter().enumerate() {
        let sample = Sample {
            time_s: Seconds(count as f64 / 5.0),
            force_n: Newtons(force),
            extension_mm: Millimetres(extension),
        };
        verdicts.push(guard.check(sample, true));
    }
    verdicts
}

fn last_verdict(samples: impl IntoIterator<Item = (f64, f64)>) -> Verdict {
    verdicts(samples).pop().unwrap()
}

/// From no load up to the capacity.
fn ramp(step_n: f64) -> impl Iterator<Item = (f64, f64)> {
    (0..)
        .map(move |count| f64::from(count) * step_n)
        .take_while(|force| *force < 10_000.0)
        .map(|force| (force, force / 2000.0))
}

#[test]
fn a_quick_rise_alarms_earlier_than_a_slow_one() {
    let first_load_at = |step_n: f64, level: Level| {
        let verdicts = verdicts(ramp(step_n));
        let steps = verdicts.iter().position(|verdict| verdict.level >= level);
        steps.unwrap() as f64 * step_n
    };
    assert_eq!(first_load_at(1.0, Level::High), 8000.0);
    assert!((9485.0..=9500.0).contains(&first_load_at(1.0, Level::Overload)));
    assert_eq!(first_load_at(300.0, Level::Overload), 6600.0);
}

#[test]
fn the_stop_is_not_sent_while_the_load_comes_off() {
    let unloading = ramp(100.0).map(|(force, travel)| (9900.0 - force, 5.0 - travel));
    let verdicts = verdicts(ramp(100.0).chain(unloading));
    let (up, down) = verdicts.split_at(100);
    assert!(up[99].must_stop);
    assert!(down.iter().all(|verdict| !verdict.must_stop));
    assert_eq!(down[1].level, Level::Overload);
    assert_eq!(down[50].level, Level::Safe);
}

#[test]
fn an_absurd_reading_does_not_hide_the_overload_after_it() {
    let verdicts = verdicts([9000.0, 8e7, 9600.0, 9700.0].map(|force| (force, 1.0)));
    assert!(verdicts[1].must_stop && verdicts[3].must_stop);
}

#[test]
fn a_load_far_below_zero_stops_until_it_is_backed_off() {
    let forces = [-900.0, -1100.0, -1200.0, -1150.0, -500.0];
    let verdicts = verdicts(forces.map(|force| (force, 1.0)));
    let stops: Vec<bool> = verdicts.iter().map(|verdict| verdict.must_stop).collect();
    let alarms: Vec<bool> = verdicts.iter().map(|verdict| verdict.is_negative).collect();
    assert_eq!(stops, [false, true, true, false, false]);
    assert_eq!(alarms, [false, true, true, true, false]);
}

#[test]
fn a_stuck_sensor_and_the_end_of_the_range_are_noticed() {
    let stuck_load = ramp(10.0).map(|(force, travel)| (force.min(4000.0), travel));
    let stuck_travel = ramp(10.0).map(|(force, travel)| (force, travel.min(1.0)));
    let no_load = ramp(10.0).map(|(_, travel)| (0.0, travel));
    assert!(last_verdict(stuck_load).is_frozen);
    assert!(last_verdict(stuck_travel).is_frozen);
    assert!(!last_verdict(no_load).is_frozen);
    assert!(last_verdict([(0.0, 24.9)]).is_at_end);
    assert!(!last_verdict([(0.0, 24.0)]).is_at_end);
}
