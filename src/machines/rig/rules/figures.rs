//! What the rig draws, from where the pen stands.

use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::rig::driver::{Leg, PenPosition};

const X: usize = 0;
const Y: usize = 1;

/// A path that ends where it began.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Figure {
    /// Out and back along one of the paper's two axes.
    Line { axis: usize, length: Millimetres },
    Rectangle {
        width: Millimetres,
        height: Millimetres,
    },
}

/// The builders' straightness test.
pub const TEST_LINES: [Figure; 2] = [
    Figure::Line {
        axis: X,
        length: Millimetres(30.0),
    },
    Figure::Line {
        axis: Y,
        length: Millimetres(100.0),
    },
];
pub const TEST_SPEED: Rpm = Rpm(300.0);

impl Figure {
    pub fn legs(self, start: PenPosition) -> Vec<Leg> {
        let out = |axis: usize, distance: Millimetres| Leg {
            axis,
            target: start[axis] + distance,
        };
        let back = |axis: usize| out(axis, Millimetres::ZERO);
        match self {
            Self::Line { axis, length } => vec![out(axis, length), back(axis)],
            Self::Rectangle { width, height } => {
                vec![out(X, width), out(Y, height), back(X), back(Y)]
            }
        }
    }
}
