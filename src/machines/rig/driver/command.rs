//! What a rig can be told to do. An axis is its place in the configuration.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::link::orders;
use crate::link::trigger::Risk;
use crate::records::machines::drive::Parameter;

pub const RPM: RangeInclusive<u16> = 100..=300;
/// A step that would be over before the line could carry its stop is slowed, at most to this.
pub const SLOWEST_STEP_RPM: u16 = 10;
pub const STEPS_MM: [f64; 4] = [0.1, 0.25, 0.5, 1.0];

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum JogSize {
    /// At a speed that ends it in time, and leaves time for its stop.
    Step { mm: f64 },
    /// For as long as the key repeats.
    Held { rpm: u16 },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Jog {
    pub axis: usize,
    pub forward: bool,
    pub size: JogSize,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Leg {
    pub axis: usize,
    pub to_mm: f64,
}

#[derive(Debug, Clone)]
pub enum Command {
    Jog(Jog),
    /// One axis at a time. It is answered as soon as it begins.
    Go {
        legs: Vec<Leg>,
        rpm: u16,
    },
    /// A brief, slow run with one of the two start words. It is answered when the axis rests again.
    Nudge {
        axis: usize,
        word: u16,
    },
    /// The axis stands this far from its minus end.
    Reference {
        axis: usize,
        mm: f64,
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
        use Command::{Go, Identify, Jog, Nudge, Read, Reference, ResetAlarm, Write};
        match self {
            // One request writes many parameters, which takes long and is worse for being left half done.
            Identify { .. } | Read { .. } | Write { .. } => Risk::None,
            Reference { .. } | ResetAlarm { .. } => Risk::Changes,
            Jog(_) | Go { .. } | Nudge { .. } => Risk::Moves,
        }
    }
}
