//! How far and how fast a lathe can go.

use super::settings::{Settings, number};
use super::{AXES, Axis};
use crate::base::quantities::{Millimetres, MillimetresPerMinute};

quantity!(
    /// An acceleration.
    MillimetresPerSecondSquared
);

/// The limits of the three axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mechanics {
    pub travel: [Millimetres; 3],
    pub max_rate: [MillimetresPerMinute; 3],
    pub acceleration: [MillimetresPerSecondSquared; 3],
    /// The larger it is, the faster corners are taken.
    pub junction_deviation: Millimetres,
}

impl Mechanics {
    /// What the controller says takes the place of what was assumed.
    pub fn with_settings(mut self, settings: &Settings) -> Self {
        let read = |number: u16| settings.get(&number).copied().filter(|value| *value > 0.0);
        let read_axis = |first: u16, axis: Axis| read(number::of_axis(first, axis));
        for axis in AXES {
            if let Some(travel) = read_axis(number::TRAVEL, axis) {
                self.travel[axis] = Millimetres(travel);
            }
            if let Some(rate) = read_axis(number::MAX_RATE, axis) {
                self.max_rate[axis] = MillimetresPerMinute(rate);
            }
            if let Some(acceleration) = read_axis(number::ACCELERATION, axis) {
                self.acceleration[axis] = MillimetresPerSecondSquared(acceleration);
            }
        }
        if let Some(deviation) = read(number::JUNCTION_DEVIATION) {
            self.junction_deviation = Millimetres(deviation);
        }
        self
    }
}
