//! What a controller remembers from one line to the next.

use serde::{Deserialize, Serialize};

use super::{Axis, X, Y, Z};
use crate::base::quantities::{MM_PER_INCH, MillimetresPerMinute, Rpm};

/// What a line with only axis words does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Motion {
    #[default]
    Rapid,
    Feed,
    Arc(Rotation),
    Probe,
    Cancelled,
}

impl Motion {
    pub fn word(self) -> &'static str {
        match self {
            Self::Rapid => "G0",
            Self::Feed => "G1",
            Self::Arc(Rotation::Clockwise) => "G2",
            Self::Arc(Rotation::Anticlockwise) => "G3",
            Self::Probe => "G38.2",
            Self::Cancelled => "G80",
        }
    }
}

/// Which way an arc turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rotation {
    Clockwise,
    Anticlockwise,
}

impl Rotation {
    /// Seen from the start towards the end. A negative radius takes the longer way round.
    pub fn has_centre_on_left(self, radius: f64) -> bool {
        (self == Self::Anticlockwise) == (radius > 0.0)
    }
}

/// The plane of arcs. Each is its G code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Plane {
    #[default]
    Xy = 17,
    Zx = 18,
    Yz = 19,
}

impl Plane {
    pub fn axes(self) -> [Axis; 2] {
        match self {
            Self::Xy => [X, Y],
            Self::Zx => [Z, X],
            Self::Yz => [Y, Z],
        }
    }

    /// The axis at right angles to the plane.
    pub fn normal(self) -> Axis {
        match self {
            Self::Xy => Z,
            Self::Zx => Y,
            Self::Yz => X,
        }
    }
}

/// The unit of a line's lengths. Each is its G code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Units {
    Inches = 20,
    #[default]
    Millimetres = 21,
}

impl Units {
    pub fn in_mm(self) -> f64 {
        match self {
            Self::Inches => MM_PER_INCH,
            Self::Millimetres => 1.0,
        }
    }
}

/// What axis words are measured from. Each is its G code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Distance {
    #[default]
    Absolute = 90,
    Relative = 91,
}

/// What an F word means. Each is its G code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FeedMode {
    /// The move takes 1/F minutes.
    InverseTime = 93,
    #[default]
    PerMinute = 94,
}

/// Which way the spindle turns. Each is its M code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Spindle {
    Forward = 3,
    Reverse = 4,
    #[default]
    Off = 5,
}

/// The coolant output. Each is its M code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coolant {
    On = 8,
    #[default]
    Off = 9,
}

/// A work coordinate system, by its index: 0 is G54 and 5 is G59.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct WorkSystem(pub usize);

impl WorkSystem {
    pub const COUNT: usize = 6;
    pub const G54: Self = Self(0);

    pub fn word(self) -> String {
        format!("G{}", 54 + self.0)
    }
}

/// GRBL's modal state. The default is the state after a reset.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Modes {
    pub motion: Motion,
    pub plane: Plane,
    pub units: Units,
    pub distance: Distance,
    pub feed_mode: FeedMode,
    pub system: WorkSystem,
    pub spindle: Spindle,
    pub coolant: Coolant,
    pub tool: u8,
    /// Zero until one is set. In inverse time, it is the feed for each millimetre of the move.
    pub feed: MillimetresPerMinute,
    pub spindle_speed: Rpm,
}

impl Modes {
    /// The G codes that say how a move's numbers are read.
    pub fn interpretation_words(&self) -> [String; 4] {
        let codes = [
            self.plane as u8,
            self.units as u8,
            self.distance as u8,
            self.feed_mode as u8,
        ];
        codes.map(|code| format!("G{code}"))
    }

    /// What M2 and M30 leave.
    pub fn after_program_end(self) -> Self {
        Self {
            motion: Motion::Feed,
            units: self.units,
            tool: self.tool,
            feed: self.feed,
            spindle_speed: self.spindle_speed,
            ..Self::default()
        }
    }
}
