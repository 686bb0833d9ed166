//! Where the tool really went, whatever the reports said.

use serde::Serialize;

use crate::base::input::rounded;
use crate::machines::lathe::rules::{Point, X, Z};

/// Finer than any step, and coarse enough to hide the noise of floating point.
const DECIMALS: i32 = 6;

/// Which command a move came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum MoveKind {
    Rapid,
    Feed,
    Jog,
}

/// A straight move, as far as it got. An arc is many of these.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct TracedMove {
    pub kind: MoveKind,
    /// X and Z in machine coordinates: millimetres, and X is the radius.
    pub from: [f64; 2],
    pub to: [f64; 2],
    /// Whether the spindle turned all the way.
    pub spindle: bool,
}

/// It is told of each move when that ends.
pub type Tracer = Box<dyn FnMut(TracedMove) + Send>;

pub fn x_and_z(point: Point) -> [f64; 2] {
    [X, Z].map(|axis| rounded(point[axis], DECIMALS))
}
