//! A line fitted to the straight part of the curve.

use std::ops::Range;

use super::Point;
use crate::base::quantities::Megapascals;
use crate::machines::tensile::rules::fit::{Fit, index_of_max};
use crate::records::machines::tensile::Window;

const MIN_POINTS: usize = 3;

/// The elastic line, whose slope is the modulus.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ElasticLine {
    /// Of stress in megapascals over strain as it was recorded.
    pub fit: Fit,
    pub window: Window,
    /// The index of the first point past the window.
    pub(super) end: usize,
    /// The window is not the one that the method prescribes.
    pub(super) is_moved: bool,
}

impl ElasticLine {
    /// Fits the points in `range`, which `window` describes. `None` unless the line rises.
    pub(super) fn over(points: &[Point], range: Range<usize>, window: Window) -> Option<Self> {
        let end = range.end;
        let fit = Fit::of(points.get(range)?)?;
        (fit.points >= MIN_POINTS && fit.line.slope > 0.0).then_some(Self {
            fit,
            window,
            end,
            is_moved: false,
        })
    }

    /// Fits the last rise through the window before the stress first leaves it upwards.
    pub(super) fn in_window(points: &[Point], window: Window) -> Option<Self> {
        let end = points
            .iter()
            .position(|point| point.stress > window.to_mpa.0)
            .unwrap_or_else(|| index_of_max(points.iter().map(|point| point.stress)));
        let last_below = points[..end]
            .iter()
            .rposition(|point| point.stress < window.from_mpa.0);
        let start = last_below.map_or(0, |index| index + 1);
        Self::over(points, start..end, window)
    }

    /// Fits between two shares of a stress.
    pub(super) fn in_shares_of(points: &[Point], stress: f64, shares: Range<f64>) -> Option<Self> {
        let window = Window {
            from_mpa: Megapascals(stress * shares.start),
            to_mpa: Megapascals(stress * shares.end),
        };
        Self::in_window(points, window)
    }

    pub(super) fn marked_moved(self) -> Self {
        Self {
            is_moved: true,
            ..self
        }
    }

    pub fn modulus(&self) -> Megapascals {
        Megapascals(self.fit.line.slope)
    }

    /// The recorded strain at which the line meets zero stress. Strains are counted from here.
    pub fn origin(&self) -> f64 {
        self.fit.line.x_at(0.0)
    }

    /// How far a point lies to the right of the line.
    pub fn plastic_strain(&self, point: Point) -> f64 {
        point.strain - self.fit.line.x_at(point.stress)
    }
}
