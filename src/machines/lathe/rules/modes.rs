//! What a controller remembers from one line to the next.

use super::{X, Y, Z};
use crate::base::quantities::MM_PER_INCH;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Motion {
    #[default]
    Rapid,
    Feed,
    Arc {
        clockwise: bool,
    },
    Probe,
    Cancelled,
}

impl Motion {
    pub fn word(self) -> &'static str {
        match self {
            Self::Rapid => "G0",
            Self::Feed => "G1",
            Self::Arc { clockwise: true } => "G2",
            Self::Arc { clockwise: false } => "G3",
            Self::Probe => "G38.2",
            Self::Cancelled => "G80",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Plane {
    #[default]
    Xy = 17,
    Zx = 18,
    Yz = 19,
}

impl Plane {
    /// The two axes of the plane, then the one across it.
    pub fn axes(self) -> [usize; 3] {
        match self {
            Self::Xy => [X, Y, Z],
            Self::Zx => [Z, X, Y],
            Self::Yz => [Y, Z, X],
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spindle {
    Forward = 3,
    Reverse = 4,
    #[default]
    Off = 5,
}

/// The default is the state after a reset.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Modes {
    pub motion: Motion,
    pub plane: Plane,
    pub inches: bool,
    pub relative: bool,
    pub inverse_time: bool,
    /// 0 is G54.
    pub system: usize,
    pub spindle: Spindle,
    pub coolant: bool,
    pub tool: u8,
    pub feed_mm_min: f64,
    pub rpm: f64,
}

impl Modes {
    pub fn mm_per_unit(&self) -> f64 {
        if self.inches { MM_PER_INCH } else { 1.0 }
    }

    /// The codes that say how a move's numbers are read.
    pub fn reading_words(&self) -> [String; 4] {
        let (units, distance, feed) = (
            21 - u8::from(self.inches),
            90 + u8::from(self.relative),
            94 - u8::from(self.inverse_time),
        );
        [self.plane as u8, units, distance, feed].map(|code| format!("G{code}"))
    }

    pub fn after_program_end(self) -> Self {
        let Self {
            inches,
            tool,
            feed_mm_min,
            rpm,
            ..
        } = self;
        Self {
            motion: Motion::Feed,
            inches,
            tool,
            feed_mm_min,
            rpm,
            ..Self::default()
        }
    }
}
