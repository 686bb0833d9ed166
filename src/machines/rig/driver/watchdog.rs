//! How long a jog can run on once the console is silent.
//!
//! The drive looks for traffic once in each period of its watchdog. A request just after one look
//! satisfies the next, so up to two periods pass before it stops the motor.

use std::time::Duration;

use super::Axis;
use crate::base::quantities::{Millimetres, Rpm};

const MIN_PERIOD: Duration = Duration::from_secs(1);
const MAX_PERIOD: Duration = Duration::from_secs(3);
const PERIODS_TO_TRIP: u32 = 2;
const BRAKING_MARGIN: Duration = Duration::from_secs(1);

/// Whether an axis may be moved with this period in P3-04.
pub fn is_accepted(period: Duration) -> bool {
    (MIN_PERIOD..=MAX_PERIOD).contains(&period)
}

/// How far an axis can go before the watchdog begins to stop it.
pub fn runaway_distance(axis: &Axis, speed: Rpm, period: Duration) -> Millimetres {
    axis.distance_in(PERIODS_TO_TRIP * period, speed)
}

/// A silence after which the motor has been stopped. An unknown period is taken as the longest.
pub fn silence_to_trip(period: Option<Duration>) -> Duration {
    let period = match period {
        Some(period) if is_accepted(period) => period,
        _ => MAX_PERIOD,
    };
    PERIODS_TO_TRIP * period + BRAKING_MARGIN
}
