//! GRBL's arithmetic, which is all in single precision.
//!
//! Its rounding decides whether an arc is refused, and whether it is a full circle.
//! So the order of the steps matters here, even where algebra says that it does not.

use std::f32::consts::TAU;

use super::GrblError;
use super::modes::Rotation;

/// GRBL reads no more digits of a number. Leading zeros count.
const MAX_DIGITS: usize = 8;
/// The radius at the end may differ from that at the start by this share, within the two limits below.
const RADIUS_TOLERANCE: f32 = 0.001;
const MIN_RADIUS_TOLERANCE_MM: f32 = 0.005;
const MAX_RADIUS_TOLERANCE_MM: f32 = 0.5;
/// An arc that ends within this angle of its start is a full circle.
const FULL_CIRCLE_RADIANS: f32 = 5e-7;

/// Millimetres along the two axes of a plane.
type Pair = [f32; 2];

/// A written number as GRBL reads it, which is not always the nearest `f32`.
pub fn read_number(written: &str) -> f32 {
    let mut mantissa = 0;
    let mut digit_count = 0;
    let mut exponent = 0;
    let mut is_past_point = false;
    for byte in written.bytes() {
        match byte {
            b'.' => is_past_point = true,
            b'0'..=b'9' if digit_count < MAX_DIGITS => {
                mantissa = mantissa * 10 + u32::from(byte - b'0');
                digit_count += 1;
                exponent -= i32::from(is_past_point);
            }
            b'0'..=b'9' => exponent += i32::from(!is_past_point),
            _ => {}
        }
    }
    let size = scaled(mantissa as f32, exponent);
    if written.starts_with('-') {
        -size
    } else {
        size
    }
}

/// Times ten to the power of `exponent`. Decimals are shifted two at a time.
fn scaled(mut value: f32, mut exponent: i32) -> f32 {
    while exponent != 0 {
        let (factor, power) = match exponent {
            ..=-2 => (0.01, -2),
            -1 => (0.1, -1),
            _ => (10.0, 1),
        };
        value *= factor;
        exponent -= power;
    }
    value
}

/// How far the end of an arc may lie off its circle.
pub fn radius_tolerance(radius: f32) -> f32 {
    (RADIUS_TOLERANCE * radius).clamp(MIN_RADIUS_TOLERANCE_MM, MAX_RADIUS_TOLERANCE_MM)
}

/// The ends of an arc as the controller has them, in machine coordinates.
pub struct ArcEnds {
    pub start: Pair,
    pub end: Pair,
    pub rotation: Rotation,
}

impl ArcEnds {
    fn chord(&self) -> Pair {
        [self.end[0] - self.start[0], self.end[1] - self.start[1]]
    }

    /// The R form: the way from the start to the centre. A half-round has no tolerance at all.
    pub fn centre_for(&self, radius: f32) -> Result<Pair, GrblError> {
        let [x, y] = self.chord();
        // The height is twice the distance from the middle of the chord to the centre.
        let height_squared = 4.0 * radius * radius - x * x - y * y;
        if height_squared < 0.0 {
            return Err(GrblError::ARC_RADIUS_TOO_SMALL);
        }
        let mut height_per_chord = height_squared.sqrt() / norm([x, y]);
        if !height_per_chord.is_finite() {
            return Err(GrblError::INVALID_TARGET);
        }
        if !self.rotation.has_centre_on_left(radius.into()) {
            height_per_chord = -height_per_chord;
        }
        Ok([
            (x - y * height_per_chord) / 2.0,
            (y + x * height_per_chord) / 2.0,
        ])
    }

    /// The I, J, K form: the end must lie on the circle.
    pub fn require_on_circle(&self, to_centre: Pair) -> Result<(), GrblError> {
        let [x, y] = self.chord();
        let radius = norm(to_centre);
        let end_radius = norm([x - to_centre[0], y - to_centre[1]]);
        if (end_radius - radius).abs() <= radius_tolerance(radius) {
            Ok(())
        } else {
            Err(GrblError::INVALID_TARGET)
        }
    }

    /// The angle that the tool goes through, in radians. Negative when clockwise.
    pub fn sweep(&self, to_centre: Pair) -> f32 {
        let start = to_centre.map(|part| -part);
        let end = [0, 1].map(|axis| self.end[axis] - (self.start[axis] + to_centre[axis]));
        let cross = start[0] * end[1] - start[1] * end[0];
        let dot = start[0] * end[0] + start[1] * end[1];
        let angle = cross.atan2(dot);
        match self.rotation {
            Rotation::Clockwise if angle >= -FULL_CIRCLE_RADIANS => angle - TAU,
            Rotation::Anticlockwise if angle <= FULL_CIRCLE_RADIANS => angle + TAU,
            _ => angle,
        }
    }
}

fn norm([x, y]: Pair) -> f32 {
    (x * x + y * y).sqrt()
}
