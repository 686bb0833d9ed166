//! The three axes, and positions on them.

use std::fmt;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};

use crate::base::quantities::Millimetres;

/// One of GRBL's axes. It indexes any array of three. On a lathe, X is the radius and Y is unused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Axis {
    X,
    Y,
    Z,
}

pub const AXES: [Axis; 3] = [Axis::X, Axis::Y, Axis::Z];

impl Axis {
    pub fn letter(self) -> char {
        ['X', 'Y', 'Z'][self]
    }

    /// The letter of the word that leads to an arc's centre along this axis.
    pub fn centre_letter(self) -> u8 {
        [b'I', b'J', b'K'][self]
    }
}

impl fmt::Display for Axis {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.letter().fmt(formatter)
    }
}

impl<T> Index<Axis> for [T; 3] {
    type Output = T;

    fn index(&self, axis: Axis) -> &T {
        &self[axis as usize]
    }
}

impl<T> IndexMut<Axis> for [T; 3] {
    fn index_mut(&mut self, axis: Axis) -> &mut T {
        &mut self[axis as usize]
    }
}

/// X, Y and Z, always in millimetres.
pub type Point = [f64; 3];

/// A stretch of one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    pub low: Millimetres,
    pub high: Millimetres,
}

impl Span {
    pub fn at(position: Millimetres) -> Self {
        Self {
            low: position,
            high: position,
        }
    }

    pub fn including(self, position: Millimetres) -> Self {
        Self {
            low: self.low.min(position),
            high: self.high.max(position),
        }
    }

    pub fn length(self) -> Millimetres {
        self.high - self.low
    }
}
