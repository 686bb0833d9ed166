//! The circle that a G2 or G3 move follows. The tolerances are GRBL's.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::modes::{Plane, Rotation};
use super::{GrblError, Point};
use crate::base::quantities::Millimetres;

/// The radius at the end may differ from that at the start by this share, within the two limits below.
const RADIUS_TOLERANCE: f64 = 0.001;
const MIN_RADIUS_TOLERANCE_MM: f64 = 0.005;
const MAX_RADIUS_TOLERANCE_MM: f64 = 0.5;
/// An arc that ends within this angle of its start is a full circle.
const FULL_CIRCLE_RADIANS: f64 = 5e-7;
/// Rounding may make the chord of a half circle a little longer than the diameter.
const HALF_CIRCLE_SLACK_MM2: f64 = 1e-9;
const MAX_CHORDS: u32 = 2000;

/// Millimetres along the two axes of a plane.
type PlanePoint = [f64; 2];

/// A part of a circle. Angles are in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arc {
    pub plane: Plane,
    radius: f64,
    centre: PlanePoint,
    start_angle: f64,
    /// Negative when clockwise.
    sweep: f64,
}

impl Arc {
    /// The I, J, K form. `to_centre` leads from the start to the centre.
    pub fn with_centre(
        from: Point,
        to: Point,
        to_centre: PlanePoint,
        plane: Plane,
        rotation: Rotation,
    ) -> Result<Self, GrblError> {
        let [first, second] = plane.axes();
        let centre = [from[first] + to_centre[0], from[second] + to_centre[1]];
        let start = [-to_centre[0], -to_centre[1]];
        let end = [to[first] - centre[0], to[second] - centre[1]];
        let radius = norm(start);
        let tolerance =
            (RADIUS_TOLERANCE * radius).clamp(MIN_RADIUS_TOLERANCE_MM, MAX_RADIUS_TOLERANCE_MM);
        if (radius - norm(end)).abs() > tolerance {
            return Err(GrblError::INVALID_TARGET);
        }
        let cross = start[0] * end[1] - start[1] * end[0];
        let dot = start[0] * end[0] + start[1] * end[1];
        let angle = cross.atan2(dot);
        let sweep = match rotation {
            Rotation::Clockwise if angle >= -FULL_CIRCLE_RADIANS => angle - TAU,
            Rotation::Anticlockwise if angle <= FULL_CIRCLE_RADIANS => angle + TAU,
            _ => angle,
        };
        Ok(Self {
            plane,
            radius,
            centre,
            start_angle: start[1].atan2(start[0]),
            sweep,
        })
    }

    /// The R form. A negative radius takes the longer way round.
    pub fn with_radius(
        from: Point,
        to: Point,
        Millimetres(radius): Millimetres,
        plane: Plane,
        rotation: Rotation,
    ) -> Result<Self, GrblError> {
        let [x, y] = plane.axes().map(|axis| to[axis] - from[axis]);
        let chord_squared = x * x + y * y;
        if chord_squared == 0.0 {
            return Err(GrblError::INVALID_TARGET);
        }
        // The height is twice the distance from the middle of the chord to the centre.
        let height_squared = 4.0 * radius * radius - x * x - y * y;
        if height_squared < -HALF_CIRCLE_SLACK_MM2 {
            return Err(GrblError::ARC_RADIUS_TOO_SMALL);
        }
        let mut height_per_chord = (height_squared.max(0.0) / chord_squared).sqrt();
        let is_short_way = radius > 0.0;
        if (rotation == Rotation::Clockwise) == is_short_way {
            height_per_chord = -height_per_chord;
        }
        let to_centre = [
            (x - y * height_per_chord) / 2.0,
            (y + x * height_per_chord) / 2.0,
        ];
        Self::with_centre(from, to, to_centre, plane, rotation)
    }

    /// Within the plane.
    pub fn length(&self) -> Millimetres {
        Millimetres((self.radius * self.sweep).abs())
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

fn norm([x, y]: PlanePoint) -> f64 {
    (x * x + y * y).sqrt()
}
