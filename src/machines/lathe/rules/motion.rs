//! The geometry of one move.

use super::arc::Arc;
use super::{AXES, Point};
use crate::base::quantities::{Millimetres, MillimetresPerMinute};

/// A direction: X, Y and Z of a vector of length 1.
pub type Heading = [f64; 3];

pub fn distance(from: Point, to: Point) -> Millimetres {
    let squares = AXES.map(|axis| (from[axis] - to[axis]).powi(2));
    Millimetres(squares.iter().sum::<f64>().sqrt())
}

/// A straight move or an arc, in machine coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub from: Point,
    pub to: Point,
    /// None for a rapid.
    pub feed: Option<MillimetresPerMinute>,
    pub arc: Option<Arc>,
}

impl Move {
    pub fn rapid(from: Point, to: Point) -> Self {
        Self {
            from,
            to,
            feed: None,
            arc: None,
        }
    }

    pub fn is_rapid(&self) -> bool {
        self.feed.is_none()
    }

    pub fn length(&self) -> Millimetres {
        let Some(arc) = &self.arc else {
            return distance(self.from, self.to);
        };
        // An arc that also moves across its plane is a helix.
        let normal = arc.plane.normal();
        let rise = self.to[normal] - self.from[normal];
        Millimetres((arc.length().0.powi(2) + rise.powi(2)).sqrt())
    }

    /// The point at this fraction of the way.
    pub fn at(&self, fraction: f64) -> Point {
        if fraction >= 1.0 {
            return self.to;
        }
        let mut point =
            AXES.map(|axis| self.from[axis] + fraction * (self.to[axis] - self.from[axis]));
        if let Some(arc) = &self.arc {
            let [first, second] = arc.plane.axes();
            let on_arc = arc.at(fraction);
            point[first] = on_arc[0];
            point[second] = on_arc[1];
        }
        point
    }

    /// The fraction of the way at which it passes closest to a point.
    pub fn fraction_nearest(&self, point: Point) -> f64 {
        if let Some(arc) = &self.arc {
            return arc.fraction_nearest(point);
        }
        let along =
            AXES.map(|axis| (point[axis] - self.from[axis]) * (self.to[axis] - self.from[axis]));
        let length_squared = self.length().0.powi(2).max(f64::MIN_POSITIVE);
        (along.iter().sum::<f64>() / length_squared).clamp(0.0, 1.0)
    }

    /// The directions at the start and at the end.
    pub fn headings(&self) -> [Heading; 2] {
        let length = self.length();
        let straight = AXES.map(|axis| (self.to[axis] - self.from[axis]) / length.0);
        let Some(arc) = &self.arc else {
            return [straight; 2];
        };
        let [first, second] = arc.plane.axes();
        [self.from, self.to].map(|point| {
            let tangent = arc.tangent(point, length);
            let mut heading = straight;
            heading[first] = tangent[0];
            heading[second] = tangent[1];
            heading
        })
    }

    /// Straight pieces that stray no further than `tolerance` from the move.
    pub fn chords(self, tolerance: Millimetres) -> impl Iterator<Item = Self> {
        let count = match &self.arc {
            Some(arc) => arc.chord_count(tolerance),
            None => 1,
        };
        let start_of = move |piece: u32| self.at(f64::from(piece) / f64::from(count));
        (0..count).map(move |piece| Self {
            from: start_of(piece),
            to: start_of(piece + 1),
            feed: self.feed,
            arc: None,
        })
    }
}
