//! What the rig draws, from where the pen stands.

use crate::machines::rig::driver::Leg;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Figure {
    /// Out and back. The first two axes are those of the paper.
    Line {
        axis: usize,
        mm: f64,
    },
    Rectangle {
        width_mm: f64,
        height_mm: f64,
    },
}

/// The builders' straightness test.
pub const TEST_LINES: [Figure; 2] = [
    Figure::Line { axis: 0, mm: 30.0 },
    Figure::Line { axis: 1, mm: 100.0 },
];
pub const TEST_RPM: u16 = 300;

impl Figure {
    pub fn legs(self, start: [f64; 2]) -> Vec<Leg> {
        let leg = |axis: usize, mm: f64| Leg {
            axis,
            to_mm: start[axis % 2] + mm,
        };
        match self {
            Self::Line { axis, mm } => vec![leg(axis, mm), leg(axis, 0.0)],
            Self::Rectangle {
                width_mm,
                height_mm,
            } => {
                vec![
                    leg(0, width_mm),
                    leg(1, height_mm),
                    leg(0, 0.0),
                    leg(1, 0.0),
                ]
            }
        }
    }
}
