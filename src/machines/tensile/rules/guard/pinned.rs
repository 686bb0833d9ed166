//! Noticing a load reading that has stopped following the load, as a saturated amplifier's does.
//!
//! An honest load levels off gradually, or wanders, or relaxes. A pinned one stops dead in a rise.

use crate::base::quantities::{Millimetres, Newtons, Seconds};
use crate::machines::tensile::rules::tester::Tester;
use crate::records::machines::tensile::Sample;

/// Readings under this share of the capacity are not judged.
const MIN_LOAD_SHARE: f64 = 0.01;
/// A pinned reading flickers by at most this share of the capacity, or by this many steps of the
/// last digit if that is more.
const FLICKER_SHARE: f64 = 0.000_25;
const FLICKER_STEPS: f64 = 2.5;
/// A reading stops dead if it was rising by this many times the flicker each second.
const ABRUPT_FLICKERS_PER_SECOND: f64 = 5.0;
/// No specimen keeps so level a load over this much travel.
const MAX_LEVEL_TRAVEL: Millimetres = Millimetres(0.5);
/// With no travel to go by, a held load has this long to show that it is honest, by relaxing.
const MIN_WAIT: Seconds = Seconds(1.0);
const MAX_WAIT: Seconds = Seconds(10.0);

/// A run of readings that differ by no more than the flicker.
#[derive(Clone, Copy)]
struct Plateau {
    start: Sample,
    lowest: Newtons,
    highest: Newtons,
    /// The rise in one second as it began, if it began abruptly.
    own_rate: Option<Newtons>,
    /// That of the plateau just under it. A rise may end less than a flicker short of the ceiling.
    inherited_rate: Option<Newtons>,
}

/// Follows the load reading, to say when it is pinned.
pub struct PinDetector {
    tester: Tester,
    flicker: Newtons,
    last_change: Option<Sample>,
    last_rate: Newtons,
    plateau: Option<Plateau>,
}

impl PinDetector {
    pub fn new(tester: Tester) -> Self {
        let last_digit = tester.resolution.unwrap_or_default();
        Self {
            tester,
            flicker: (tester.capacity * FLICKER_SHARE).max(last_digit * FLICKER_STEPS),
            last_change: None,
            last_rate: Newtons::ZERO,
            plateau: None,
        }
    }

    /// Returns whether the reading is pinned. `rate` is the load's rise in one second.
    pub fn update(&mut self, sample: Sample, rate: Newtons, knows_travel: bool) -> bool {
        let unchanged_travel = self.travel_since_change(sample);
        let plateau = self.update_plateau(sample, rate);
        if sample.force_n / self.tester.capacity <= MIN_LOAD_SHARE {
            return false;
        }
        if unchanged_travel > MAX_LEVEL_TRAVEL {
            return true;
        }
        let Some(former_rate) = plateau.own_rate.or(plateau.inherited_rate) else {
            return false;
        };
        if knows_travel {
            sample.extension_mm - plateau.start.extension_mm > MAX_LEVEL_TRAVEL
        } else {
            let waited = sample.time_s - plateau.start.time_s;
            waited >= self.safe_wait(plateau.start.force_n, former_rate)
        }
    }

    /// How long a stop can be put off, supposing that the true load goes on rising at this rate.
    fn safe_wait(&self, load: Newtons, rate: Newtons) -> Seconds {
        let until_alarm = Seconds((self.tester.alarm_load() - load) / rate);
        let wait = until_alarm - self.tester.reaction_time;
        wait.max(MIN_WAIT).min(MAX_WAIT)
    }

    fn travel_since_change(&mut self, sample: Sample) -> Millimetres {
        let last_change = self.last_change.get_or_insert(sample);
        if last_change.force_n != sample.force_n {
            *last_change = sample;
        }
        sample.extension_mm - last_change.extension_mm
    }

    fn update_plateau(&mut self, sample: Sample, rate: Newtons) -> Plateau {
        let force = sample.force_n;
        // The sample that meets the ceiling has risen by only part of a step.
        let arrival_rate = rate.max(self.last_rate);
        self.last_rate = rate;
        let is_abrupt = arrival_rate >= self.flicker * ABRUPT_FLICKERS_PER_SECOND;
        let mut next = Plateau {
            start: sample,
            lowest: force,
            highest: force,
            own_rate: None,
            inherited_rate: None,
        };
        if let Some(current) = self.plateau {
            let lowest = current.lowest.min(force);
            let highest = current.highest.max(force);
            if highest - lowest <= self.flicker {
                next = Plateau {
                    lowest,
                    highest,
                    ..current
                };
            } else if force > current.highest {
                next.own_rate = is_abrupt.then_some(arrival_rate);
                next.inherited_rate = current.own_rate;
            }
        }
        self.plateau = Some(next);
        next
    }
}
