//! Watching every sample for what would harm the load cell, or make its readings false.

use std::collections::VecDeque;

use crate::records::machines::tensile::Sample;

pub const OVERLOAD: &str = "OVERLOAD";
pub const FROZEN: &str = "SENSOR-FROZEN";
pub const END_OF_RANGE: &str = "EXTENSION-END";
pub const NEGATIVE: &str = "LOAD-NEGATIVE";
pub const SILENT: &str = "SENSOR-SILENT";

/// A tester that only pulls sees less than this below zero, even as it springs back from a break.
pub const USUAL_COMPRESSION_SHARE: f64 = 0.1;
const WARNING_SHARE: f64 = 0.8;
pub const ALARM_SHARE: f64 = 0.95;
/// Under this share of the capacity a quick rise is a specimen seating, not a threat.
const FORECAST_FROM: f64 = 0.3;
/// A load that grows by this share of the capacity after a stop is still being driven.
const STILL_RISING_SHARE: f64 = 0.002;
/// The rate of rise is taken over at least this long, since samples come in bursts.
const RATE_SPAN_S: f64 = 0.35;
/// A loaded sensor that shows no change over this much travel is stuck.
const FROZEN_TRAVEL_MM: f64 = 0.5;
const FROZEN_LOAD_SHARE: f64 = 0.25;

/// The `[tensile]` section of a machine.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tester {
    pub capacity_n: f64,
    /// How far below zero the load may go.
    pub compression_limit_n: f64,
    pub extension_range_mm: Option<f64>,
    /// How long a person takes to press Off.
    pub reaction_s: f64,
    pub compliance_mm_per_kn: f64,
    pub resolution_n: Option<f64>,
}

impl Tester {
    pub fn alarm_n(&self) -> f64 {
        ALARM_SHARE * self.capacity_n
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Safe,
    High,
    Overload,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Verdict {
    pub level: Level,
    /// Only while the load still rises, so that the relay lets the machine be run back.
    pub stop: bool,
    pub negative: bool,
    pub frozen: bool,
    pub at_end: bool,
}

/// One limit on the load. It asks for a stop when the limit is passed, and again while the load grows.
#[derive(Default)]
struct Trip {
    /// The load at the last stop, or the lowest since. An absurd reading thus does not hide a real one.
    stopped_at_n: Option<f64>,
    /// The alarm ends under this load.
    release_n: Option<f64>,
}

impl Trip {
    /// Whether to stop.
    fn follow(&mut self, load_n: f64, is_past_limit: bool, tester: &Tester) -> bool {
        let margin_n = STILL_RISING_SHARE * tester.capacity_n;
        let stop = is_past_limit
            && self
                .stopped_at_n
                .is_none_or(|before| load_n > before + margin_n);
        if stop {
            self.stopped_at_n = Some(load_n);
            self.release_n = Some(0.9 * load_n);
        } else if !is_past_limit && self.release_n.is_some_and(|release_n| load_n <= release_n) {
            *self = Self::default();
        } else if let Some(before) = &mut self.stopped_at_n {
            *before = before.min(load_n);
        }
        stop
    }

    fn is_tripped(&self) -> bool {
        self.release_n.is_some()
    }
}

#[derive(Default)]
pub struct Guard {
    recent: VecDeque<Sample>,
    tension: Trip,
    compression: Trip,
    /// The samples at which the load and the extension last changed.
    changed: Option<(Sample, Sample)>,
    at_end: bool,
}

impl Guard {
    fn rate(&mut self, sample: Sample) -> f64 {
        if self
            .recent
            .back()
            .is_none_or(|last| sample.time_s - last.time_s > RATE_SPAN_S / 10.0)
        {
            self.recent.push_back(sample);
        }
        while self
            .recent
            .get(1)
            .is_some_and(|next| sample.time_s - next.time_s >= RATE_SPAN_S)
        {
            self.recent.pop_front();
        }
        let old = self
            .recent
            .front()
            .filter(|old| sample.time_s - old.time_s >= RATE_SPAN_S);
        old.map_or(0.0, |old| {
            (sample.force_n - old.force_n) / (sample.time_s - old.time_s)
        })
    }

    /// Takes the load as the cell bears it, with no tare.
    pub fn judge(&mut self, tester: &Tester, sample: Sample) -> Verdict {
        let (force, share) = (sample.force_n, sample.force_n / tester.capacity_n);
        let forecast = force + self.rate(sample).max(0.0) * tester.reaction_s;
        let threatened = share >= FORECAST_FROM && forecast >= tester.alarm_n();
        let stop_pull = self.tension.follow(force, threatened, tester);
        let stop_push =
            self.compression
                .follow(-force, -force > tester.compression_limit_n, tester);
        let stop = stop_pull || stop_push;

        let (load, travel) = self.changed.get_or_insert((sample, sample));
        *load = if load.force_n == force { *load } else { sample };
        *travel = if travel.extension_mm == sample.extension_mm {
            *travel
        } else {
            sample
        };
        if let Some(range) = tester.extension_range_mm {
            self.at_end = sample.extension_mm >= range * if self.at_end { 0.97 } else { 0.99 };
        }
        let load_stuck = share > 0.01 && sample.extension_mm - load.extension_mm > FROZEN_TRAVEL_MM;
        let travel_stuck = tester.extension_range_mm.is_some()
            && !self.at_end
            && force - travel.force_n > FROZEN_LOAD_SHARE * tester.capacity_n;
        let level = match share {
            _ if self.tension.is_tripped() => Level::Overload,
            WARNING_SHARE.. => Level::High,
            _ => Level::Safe,
        };
        Verdict {
            level,
            stop,
            negative: self.compression.is_tripped(),
            frozen: load_stuck || travel_stuck,
            at_end: self.at_end,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TESTER: Tester = Tester {
        capacity_n: 10_000.0,
        compression_limit_n: 1000.0,
        extension_range_mm: Some(25.0),
        reaction_s: 2.0,
        compliance_mm_per_kn: 0.0,
        resolution_n: None,
    };

    /// Five samples a second. Gives each load with its verdict.
    fn watch(samples: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, Verdict)> {
        let mut guard = Guard::default();
        (0..)
            .zip(samples)
            .map(|(count, (force_n, extension_mm))| {
                (
                    force_n,
                    guard.judge(
                        &TESTER,
                        Sample {
                            time_s: f64::from(count) / 5.0,
                            force_n,
                            extension_mm,
                        },
                    ),
                )
            })
            .collect()
    }

    fn ramp(step_n: f64) -> impl Iterator<Item = (f64, f64)> {
        (0..)
            .map(move |count| {
                (
                    f64::from(count) * step_n,
                    f64::from(count) * step_n / 2000.0,
                )
            })
            .take_while(|(force, _)| *force < 10_000.0)
    }

    #[test]
    fn a_quick_rise_alarms_earlier_than_a_slow_one() {
        let first = |step_n: f64, level: Level| {
            watch(ramp(step_n))
                .into_iter()
                .find(|(_, verdict)| verdict.level >= level)
                .unwrap()
                .0
        };
        assert_eq!(first(1.0, Level::High), 8000.0);
        assert!((9485.0..=9500.0).contains(&first(1.0, Level::Overload)));
        assert_eq!(first(300.0, Level::Overload), 6600.0);
    }

    #[test]
    fn the_stop_is_not_sent_while_the_load_comes_off() {
        let verdicts = watch(
            ramp(100.0).chain(ramp(100.0).map(|(force, travel)| (9900.0 - force, 5.0 - travel))),
        );
        let (up, down) = verdicts.split_at(100);
        assert!(up[99].1.stop && down.iter().all(|(_, verdict)| !verdict.stop));
        assert_eq!(
            (down[1].1.level, down[50].1.level),
            (Level::Overload, Level::Safe)
        );
    }

    #[test]
    fn an_absurd_reading_does_not_hide_the_overload_after_it() {
        let verdicts = watch(
            [9000.0, 8e7, 9600.0, 9700.0]
                .into_iter()
                .map(|force| (force, 1.0)),
        );
        assert!(verdicts[1].1.stop && verdicts[3].1.stop);
    }

    #[test]
    fn a_load_far_below_zero_stops_until_it_is_backed_off() {
        let verdicts = watch(
            [-900.0, -1100.0, -1200.0, -1150.0, -500.0]
                .into_iter()
                .map(|force| (force, 1.0)),
        );
        let seen: Vec<_> = verdicts
            .iter()
            .map(|(_, verdict)| (verdict.stop, verdict.negative))
            .collect();
        assert_eq!(
            seen,
            [
                (false, false),
                (true, true),
                (true, true),
                (false, true),
                (false, false)
            ]
        );
    }

    #[test]
    fn a_stuck_sensor_and_the_end_of_the_range_are_noticed() {
        let last = |samples: Vec<(f64, f64)>| watch(samples.into_iter()).pop().unwrap().1;
        assert!(
            last(
                ramp(10.0)
                    .map(|(force, travel)| (force.min(4000.0), travel))
                    .collect()
            )
            .frozen
        );
        assert!(
            last(
                ramp(10.0)
                    .map(|(force, travel)| (force, travel.min(1.0)))
                    .collect()
            )
            .frozen
        );
        assert!(!last(ramp(10.0).map(|(_, travel)| (0.0, travel)).collect()).frozen);
        assert!(last(vec![(0.0, 24.9)]).at_end && !last(vec![(0.0, 24.0)]).at_end);
    }
}
