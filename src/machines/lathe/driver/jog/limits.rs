//! How fast one axis can jog.

use std::time::Duration;

use crate::base::quantities::{Millimetres, MillimetresPerMinute};
use crate::machines::lathe::rules::mechanics::{Mechanics, MillimetresPerSecondSquared};
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::{Axis, SECONDS_PER_MINUTE};

/// The firmware's defaults are slow, and so safe to assume until the settings are read.
const FACTORY_MECHANICS: Mechanics = Mechanics {
    travel: [Millimetres(200.0); 3],
    max_rate: [MillimetresPerMinute(500.0); 3],
    acceleration: [MillimetresPerSecondSquared(10.0); 3],
    junction_deviation: Millimetres(0.01),
};

/// In millimetres and seconds.
pub struct AxisLimits {
    pub max_speed: f64,
    pub acceleration: f64,
}

impl AxisLimits {
    pub fn of(axis: Axis, settings: &Settings) -> Self {
        let mechanics = FACTORY_MECHANICS.with_settings(settings);
        Self {
            max_speed: mechanics.max_rate[axis].0 / SECONDS_PER_MINUTE,
            acceleration: mechanics.acceleration[axis].0,
        }
    }

    pub fn max_rate(&self) -> MillimetresPerMinute {
        MillimetresPerMinute(self.max_speed * SECONDS_PER_MINUTE)
    }

    /// From rest to rest.
    pub fn step_time(&self, Millimetres(length): Millimetres) -> Duration {
        let ramps_length = self.max_speed * self.max_speed / self.acceleration;
        let seconds = if length > ramps_length {
            length / self.max_speed + self.max_speed / self.acceleration
        } else {
            2.0 * (length / self.acceleration).sqrt()
        };
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    }
}
