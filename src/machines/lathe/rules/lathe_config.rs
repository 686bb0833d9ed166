//! What a machine's file says about its lathe.

use serde::{Deserialize, Serialize};

use super::mechanics::{Mechanics, MillimetresPerSecondSquared};
use super::{Axis, X};
use crate::base::quantities::{Millimetres, MillimetresPerMinute, Seconds};

/// A machine file's `[lathe]` table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LatheConfig {
    /// Used until the controller's settings are known.
    pub assumed: Mechanics,
    pub x_scale: XScale,
    /// Whether lines that start with `/` are left out.
    pub block_delete: bool,
    /// Whether the operator switches the spindle, so that a program need not.
    pub spindle_by_hand: bool,
    /// How long the spindle takes to reach its speed.
    pub spin_up: Seconds,
}

impl Default for LatheConfig {
    fn default() -> Self {
        let assumed = Mechanics {
            travel: [200.0, 200.0, 600.0].map(Millimetres),
            max_rate: [MillimetresPerMinute(1500.0); 3],
            acceleration: [MillimetresPerSecondSquared(100.0); 3],
            junction_deviation: Millimetres(0.01),
        };
        Self {
            assumed,
            x_scale: XScale::Radius,
            block_delete: true,
            spindle_by_hand: false,
            spin_up: Seconds(3.0),
        }
    }
}

/// How X is shown, jogged and zeroed. The controller always counts the radius.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum XScale {
    #[default]
    Radius,
    Diameter,
}

impl XScale {
    /// What the operator reads for one millimetre of the axis.
    pub fn factor(self, axis: Axis) -> f64 {
        if self == Self::Diameter && axis == X {
            2.0
        } else {
            1.0
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Radius => Self::Diameter,
            Self::Diameter => Self::Radius,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Radius => "R",
            Self::Diameter => "Ø",
        }
    }

    pub fn label(self) -> String {
        match self {
            Self::Radius => t!("lathe.radius"),
            Self::Diameter => t!("lathe.diameter"),
        }
    }
}
