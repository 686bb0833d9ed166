//! How long a jog can run on once the console is silent.
//!
//! The drive looks for traffic once in each period of its watchdog. A request just after one look
//! satisfies the next, so up to two periods pass before it stops the motor.

use std::ops::RangeInclusive;
use std::time::Duration;

use super::Axis;

/// The values of P3-04 with which an axis is moved.
pub const ACCEPTED_S: RangeInclusive<u16> = 1..=3;
const PERIODS: u32 = 2;
const BRAKING_MARGIN: Duration = Duration::from_secs(1);

fn longest_delay(period_s: u16) -> Duration {
    PERIODS * Duration::from_secs(period_s.into())
}

/// How far an axis can go before the watchdog begins to stop it.
pub fn runaway_mm(axis: &Axis, rpm: u16, period_s: u16) -> f64 {
    axis.speed_mm_s(rpm) * longest_delay(period_s).as_secs_f64()
}

/// A silence after which the motor has been stopped. An unknown period is taken as the longest accepted.
pub fn silence_to_trip(period_s: Option<u16>) -> Duration {
    let period_s = period_s
        .filter(|seconds| ACCEPTED_S.contains(seconds))
        .unwrap_or(*ACCEPTED_S.end());
    longest_delay(period_s) + BRAKING_MARGIN
}
