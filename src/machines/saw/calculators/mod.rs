//! The calculators for the saw's cut, its belts and its bearings.

mod bearing;
mod belt;
mod blade;

use std::f64::consts::PI;

use crate::base::quantities::{Millimetres, Rpm};
use crate::domain::calc::{Calculator, Input, number};

pub fn all() -> Vec<Calculator> {
    vec![
        blade::calculator(),
        belt::calculator(),
        bearing::calculator(),
    ]
}

fn rpm_input() -> Input {
    number("rpm", msg!("calc.rpm"), "rpm", 2850.0, [0.01, 100_000.0])
}

/// How fast the edge of a blade or a pulley moves, in m/s.
fn rim_speed(diameter: Millimetres, rpm: Rpm) -> f64 {
    PI * diameter.0 * rpm.0 / 60_000.0
}
