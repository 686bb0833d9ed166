//! The circle that a G2 or G3 move follows.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::Point;
use super::modes::Plane;
use crate::base::quantities::Millimetres;

const MAX_CHORDS: u32 = 2000;

/// Millimetres along the two axes of a plane.
pub(super) type PlanePoint = [f64; 2];

/// A part of a circle. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub plane: Plane,
    pub(super) radius: f64,
    centre: PlanePoint,
    start_angle: f64,
    /// Negative when clockwise.
    pub(super) sweep: f64,
}

impl Arc {
    /// `to_centre` leads from the start to the centre. The controller's own figure for the sweep
    /// is less exact, but it decides which way round the tool goes.
    pub(super) fn new(
        from: Point,
        to: Point,
        to_centre: PlanePoint,
        plane: Plane,
        controller_sweep: f32,
    ) -> Self {
        let [first, second] = plane.axes();
        let mut arc = Self {
            plane,
            radius: norm(to_centre),
            centre: [from[first] + to_centre[0], from[second] + to_centre[1]],
            start_angle: (-to_centre[1]).atan2(-to_centre[0]),
            sweep: 0.0,
        };
        let angle = arc.angle_between(from, to);
        let whole_turns = ((f64::from(controller_sweep) - angle) / TAU).round();
        arc.sweep = angle + whole_turns * TAU;
        arc
    }

    /// The way from the centre to a point.
    pub(super) fn spoke(&self, point: Point) -> PlanePoint {
        let [first, second] = self.plane.axes();
        [
            point[first] - self.centre[0],
            point[second] - self.centre[1],
        ]
    }

    /// Seen from the centre, the shorter way round. Negative when clockwise.
    pub(super) fn angle_between(&self, from: Point, to: Point) -> f64 {
        let start = self.spoke(from);
        let end = self.spoke(to);
        let cross = start[0] * end[1] - start[1] * end[0];
        let dot = start[0] * end[0] + start[1] * end[1];
        cross.atan2(dot)
    }

    /// Within the plane.
    pub fn length(&self) -> Millimetres {
        Millimetres((self.radius * self.sweep).abs())
    }

    pub fn centre(&self) -> PlanePoint {
        self.centre
    }

    /// The fraction of the way at which it passes closest to a point.
    pub fn fraction_nearest(&self, point: Point) -> f64 {
        let [first, second] = self.plane.axes();
        let angle = (point[second] - self.centre[1]).atan2(point[first] - self.centre[0]);
        let turned = ((angle - self.start_angle) * self.sweep.signum()).rem_euclid(TAU);
        let sweep = self.sweep.abs();
        let is_nearer_to_start = TAU - turned < turned - sweep;
        if is_nearer_to_start {
            0.0
        } else {
            (turned / sweep).min(1.0)
        }
    }

    /// The point at this fraction of the way.
    pub fn at(&self, fraction: f64) -> PlanePoint {
        let (sin, cos) = (self.start_angle + fraction * self.sweep).sin_cos();
        [
            self.centre[0] + self.radius * cos,
            self.centre[1] + self.radius * sin,
        ]
    }

    /// The part within the plane of the unit direction at `point`, for a move of this whole length.
    pub fn tangent(&self, point: Point, move_length: Millimetres) -> PlanePoint {
        let [first, second] = self.plane.axes();
        let radians_per_mm = self.sweep / move_length.0;
        [
            (self.centre[1] - point[second]) * radians_per_mm,
            (point[first] - self.centre[0]) * radians_per_mm,
        ]
    }

    /// The fractions of the way at which the arc reaches furthest along an axis.
    pub fn extremes(self) -> impl Iterator<Item = f64> {
        (0..4).filter_map(move |quadrant| {
            let from_start = f64::from(quadrant) * FRAC_PI_2 - self.start_angle;
            let turned = (from_start * self.sweep.signum()).rem_euclid(TAU);
            (turned < self.sweep.abs()).then_some(turned / self.sweep.abs())
        })
    }

    /// How many straight pieces keep within `tolerance` of the arc.
    pub fn chord_count(&self, Millimetres(tolerance): Millimetres) -> u32 {
        let half_chord = (tolerance * (2.0 * self.radius - tolerance)).sqrt();
        let count = self.length().0 / 2.0 / half_chord;
        (count as u32).clamp(1, MAX_CHORDS)
    }
}

pub(super) fn norm([x, y]: PlanePoint) -> f64 {
    (x * x + y * y).sqrt()
}
