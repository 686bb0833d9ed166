//! One limit on the load. It asks for a stop when it is passed, and again while the load grows.

use crate::base::quantities::Newtons;

/// A load that grows by this share of the capacity after a stop is still being driven.
const STILL_RISING_SHARE: f64 = 0.002;
/// The alarm ends under this share of the load at the last stop.
const RELEASE_SHARE: f64 = 0.9;

/// The state of the limit in tension, or of that in compression.
pub struct Limit {
    margin: Newtons,
    trip: Option<Trip>,
}

struct Trip {
    /// The load at the last stop, or the lowest since, so an absurd reading hides no real one.
    baseline: Newtons,
    release: Newtons,
}

impl Limit {
    pub fn new(capacity: Newtons) -> Self {
        Self {
            margin: capacity * STILL_RISING_SHARE,
            trip: None,
        }
    }

    /// Returns whether the machine must be stopped now.
    pub fn update(&mut self, load: Newtons, is_past_limit: bool) -> bool {
        let is_rising = match &self.trip {
            Some(trip) => load > trip.baseline + self.margin,
            None => true,
        };
        if is_past_limit && is_rising {
            self.trip = Some(Trip {
                baseline: load,
                release: load * RELEASE_SHARE,
            });
            return true;
        }
        if let Some(trip) = &mut self.trip {
            trip.baseline = trip.baseline.min(load);
            if !is_past_limit && load <= trip.release {
                self.trip = None;
            }
        }
        false
    }

    pub fn is_tripped(&self) -> bool {
        self.trip.is_some()
    }
}
