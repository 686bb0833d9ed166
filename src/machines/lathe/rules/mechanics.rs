//! How far and how fast a lathe can go.

use std::collections::BTreeMap;

use super::{Point, X};

/// A controller's `$` settings, by number.
pub type Settings = BTreeMap<u16, f64>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mechanics {
    pub travel_mm: Point,
    pub rate_mm_min: Point,
    pub acceleration_mm_s2: Point,
    pub junction_mm: f64,
}

impl Mechanics {
    /// What the controller says takes the place of what was assumed.
    pub fn with(self, settings: &Settings) -> Self {
        let read = |number: u16, assumed: f64| {
            settings
                .get(&number)
                .copied()
                .filter(|value| *value > 0.0)
                .unwrap_or(assumed)
        };
        let axes = |first: u16, assumed: Point| {
            [0, 1, 2].map(|axis: u16| read(first + axis, assumed[usize::from(axis)]))
        };
        Self {
            travel_mm: axes(130, self.travel_mm),
            rate_mm_min: axes(110, self.rate_mm_min),
            acceleration_mm_s2: axes(120, self.acceleration_mm_s2),
            junction_mm: read(11, self.junction_mm),
        }
    }
}

/// How X is shown, jogged and zeroed. The controller always counts the radius.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum XScale {
    #[default]
    Radius,
    Diameter,
}

impl XScale {
    /// What the operator reads for one millimetre of the axis.
    pub fn factor(self, axis: usize) -> f64 {
        if self == Self::Diameter && axis == X {
            2.0
        } else {
            1.0
        }
    }

    pub fn other(self) -> Self {
        if self == Self::Radius {
            Self::Diameter
        } else {
            Self::Radius
        }
    }

    pub fn sign(self) -> &'static str {
        if self == Self::Radius { "R" } else { "Ø" }
    }

    pub fn label(self) -> String {
        if self == Self::Radius {
            t!("lathe.radius")
        } else {
            t!("lathe.diameter")
        }
    }
}

/// A machine file's `[lathe]` table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lathe {
    pub assumed: Mechanics,
    pub x_scale: XScale,
    /// Whether lines that start with `/` are left out.
    pub block_delete: bool,
    pub spindle_by_hand: bool,
    pub spin_up_s: f64,
}

impl Default for Lathe {
    fn default() -> Self {
        let assumed = Mechanics {
            travel_mm: [200.0, 200.0, 600.0],
            rate_mm_min: [1500.0; 3],
            acceleration_mm_s2: [100.0; 3],
            junction_mm: 0.01,
        };
        Self {
            assumed,
            x_scale: XScale::Radius,
            block_delete: true,
            spindle_by_hand: false,
            spin_up_s: 3.0,
        }
    }
}
