//! What a tensile tester can bear and measure.

use crate::base::quantities::{Millimetres, Newtons, Seconds};
use crate::records::machines::tensile::Compliance;

/// The overload alarm comes at this share of the capacity.
pub const ALARM_SHARE: f64 = 0.95;

/// The `[tensile]` section of a machine's file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tester {
    pub capacity: Newtons,
    /// How far below zero the load may go.
    pub compression_limit: Newtons,
    pub extension_range: Option<Millimetres>,
    /// How long a person takes to press Off.
    pub reaction_time: Seconds,
    pub compliance: Compliance,
    /// One step of the indicator's last digit.
    pub resolution: Option<Newtons>,
}

impl Tester {
    pub fn alarm_load(&self) -> Newtons {
        self.capacity * ALARM_SHARE
    }
}
