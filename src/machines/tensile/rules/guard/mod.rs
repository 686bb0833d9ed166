//! Watching every sample for what would harm the load cell, or make its readings false.

mod limit;
mod pinned;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;

use self::limit::Limit;
use self::pinned::PinDetector;
use super::tester::Tester;
use crate::base::quantities::{Millimetres, Newtons, Seconds};
use crate::records::machines::tensile::Sample;

/// The codes of the faults that the guard raises.
pub const OVERLOAD: &str = "OVERLOAD";
pub const FROZEN: &str = "SENSOR-FROZEN";
pub const END_OF_RANGE: &str = "EXTENSION-END";
pub const NEGATIVE: &str = "LOAD-NEGATIVE";
pub const SILENT: &str = "SENSOR-SILENT";

/// The panel warns from this share of the capacity.
const WARNING_SHARE: f64 = 0.8;
/// Under this share of the capacity a quick rise is a specimen seating, not a threat.
const FORECAST_FROM_SHARE: f64 = 0.3;
/// The rate of rise is taken over at least this long, since samples come in bursts.
const RATE_SPAN: Seconds = Seconds(0.35);
/// Samples that are closer together than this are not all kept for it.
const RATE_SAMPLE_SPACING: Seconds = Seconds(RATE_SPAN.0 / 10.0);
/// The extension is stuck if the load grows by this share of the capacity while it stands still.
const STUCK_EXTENSION_SHARE: f64 = 0.25;
/// The extension is at its end from this share of its range, until it is back under this.
const END_SHARE: f64 = 0.99;
const END_RELEASE_SHARE: f64 = 0.97;

/// How near the load is to harming the cell.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    #[default]
    Safe,
    High,
    Overload,
}

/// What the guard makes of one sample.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Verdict {
    pub level: Level,
    /// Only while the load still rises, so that the relay lets the machine be run back.
    pub must_stop: bool,
    pub is_negative: bool,
    pub is_frozen: bool,
    pub is_at_end: bool,
}

/// The load guard of one tester.
pub struct Guard {
    tester: Tester,
    /// The samples that the rate of rise is taken over.
    recent: VecDeque<Sample>,
    tension: Limit,
    compression: Limit,
    pin_detector: PinDetector,
    last_extension_change: Option<Sample>,
    is_at_end: bool,
}

impl Guard {
    pub fn new(tester: Tester) -> Self {
        Self {
            tester,
            recent: VecDeque::new(),
            tension: Limit::new(tester.capacity),
            compression: Limit::new(tester.capacity),
            pin_detector: PinDetector::new(tester),
            last_extension_change: None,
            is_at_end: false,
        }
    }

    /// Takes the load as the cell bears it, with no tare. Without `has_extension`, the sample's
    /// extension is a stand-in.
    pub fn check(&mut self, sample: Sample, has_extension: bool) -> Verdict {
        let force = sample.force_n;
        let share = force / self.tester.capacity;
        let rate = self.rise_per_second(sample);
        let forecast = force + rate * self.tester.reaction_time.0;
        let is_too_high = share >= FORECAST_FROM_SHARE && forecast >= self.tester.alarm_load();
        let is_too_low = -force > self.tester.compression_limit;
        let must_stop_pull = self.tension.update(force, is_too_high);
        let must_stop_push = self.compression.update(-force, is_too_low);

        self.update_end_of_range(sample.extension_mm);
        let knows_travel = has_extension && !self.is_at_end;
        let is_load_pinned = self.pin_detector.update(sample, rate, knows_travel);
        let is_extension_stuck = self.is_extension_stuck(sample);
        let level = if self.tension.is_tripped() {
            Level::Overload
        } else if share >= WARNING_SHARE {
            Level::High
        } else {
            Level::Safe
        };
        Verdict {
            level,
            must_stop: must_stop_pull || must_stop_push,
            is_negative: self.compression.is_tripped(),
            is_frozen: is_load_pinned || is_extension_stuck,
            is_at_end: self.is_at_end,
        }
    }

    /// Zero for a load that falls.
    fn rise_per_second(&mut self, sample: Sample) -> Newtons {
        let age = |earlier: &Sample| sample.time_s - earlier.time_s;
        let newest_age = self.recent.back().map(age);
        if newest_age.is_none_or(|age| age > RATE_SAMPLE_SPACING) {
            self.recent.push_back(sample);
        }
        while self.recent.len() > 1 && age(&self.recent[1]) >= RATE_SPAN {
            self.recent.pop_front();
        }
        match self.recent.front() {
            Some(oldest) if age(oldest) >= RATE_SPAN => {
                let per_second = (sample.force_n - oldest.force_n) / age(oldest).0;
                per_second.max(Newtons::ZERO)
            }
            _ => Newtons::ZERO,
        }
    }

    fn update_end_of_range(&mut self, extension: Millimetres) {
        let Some(range) = self.tester.extension_range else {
            return;
        };
        let share = if self.is_at_end {
            END_RELEASE_SHARE
        } else {
            END_SHARE
        };
        self.is_at_end = extension >= range * share;
    }

    fn is_extension_stuck(&mut self, sample: Sample) -> bool {
        let last_change = self.last_extension_change.get_or_insert(sample);
        if last_change.extension_mm != sample.extension_mm {
            *last_change = sample;
        }
        let should_move = self.tester.extension_range.is_some() && !self.is_at_end;
        let rise = sample.force_n - last_change.force_n;
        should_move && rise > self.tester.capacity * STUCK_EXTENSION_SHARE
    }
}
