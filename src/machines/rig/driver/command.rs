//! What a rig can be told to do. An axis is given by its index.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::base::quantities::{Millimetres, Rpm};
use crate::link::orders;
use crate::link::trigger::Risk;
use crate::records::machines::drive::Parameter;

pub const MIN_JOG_SPEED: Rpm = Rpm(100.0);
pub const MAX_JOG_SPEED: Rpm = Rpm(300.0);
pub const JOG_SPEEDS: RangeInclusive<Rpm> = MIN_JOG_SPEED..=MAX_JOG_SPEED;
/// A step that would be over before the line could carry its stop is slowed, at most to this.
pub const MIN_STEP_SPEED: Rpm = Rpm(10.0);
pub const STEP_SIZES: [Millimetres; 4] = [
    Millimetres(0.1),
    Millimetres(0.25),
    Millimetres(0.5),
    Millimetres(1.0),
];

/// How far one jog key moves an axis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum JogSize {
    /// At a speed that ends it in time, and leaves time for its stop.
    Step { mm: Millimetres },
    /// For as long as the key repeats.
    Held { rpm: Rpm },
}

/// One press, or one repeat, of a jog key.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Jog {
    pub axis: usize,
    pub forward: bool,
    pub size: JogSize,
}

impl Jog {
    pub fn is_step(self) -> bool {
        matches!(self.size, JogSize::Step { .. })
    }
}

/// A move of one axis to a position.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Leg {
    pub axis: usize,
    #[serde(rename = "to_mm")]
    pub target: Millimetres,
}

/// An order to the rig's driver.
#[derive(Debug, Clone)]
pub enum Command {
    Jog(Jog),
    /// One axis at a time. It is answered as soon as it begins.
    Go {
        legs: Vec<Leg>,
        speed: Rpm,
    },
    /// A brief, slow run with one of the two start words. It is answered when the axis rests again.
    Nudge {
        axis: usize,
        word: u16,
    },
    /// The axis stands this far from its minus end.
    Reference {
        axis: usize,
        position: Millimetres,
    },
    /// Runs the model test afresh. The outcome is in the rig's state by the time it is answered.
    Identify {
        axis: usize,
    },
    Read {
        axis: usize,
        parameters: Vec<Parameter>,
    },
    /// Into the EEPROM. It is answered with the word that was read back.
    Write {
        axis: usize,
        parameter: Parameter,
        word: u16,
    },
    /// It is answered with the alarm word afterwards.
    ResetAlarm {
        axis: usize,
    },
}

impl orders::Command for Command {
    fn repeats(&self) -> bool {
        matches!(self, Self::Jog(_))
    }

    fn risk(&self) -> Risk {
        match self {
            // One request writes many parameters, which takes long and must not expire half done.
            Self::Identify { .. } | Self::Read { .. } | Self::Write { .. } => Risk::None,
            Self::Reference { .. } | Self::ResetAlarm { .. } => Risk::Changes,
            Self::Jog(_) | Self::Go { .. } | Self::Nudge { .. } => Risk::Moves,
        }
    }
}
