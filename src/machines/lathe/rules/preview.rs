//! The shape that a program leaves, and the path of its tool.

use super::check::CheckedProgram;
use super::{Point, Span, X, Z};
use crate::base::quantities::Millimetres;

const SLICES: usize = 400;
const MIN_SLICE_WIDTH_MM: f64 = 1e-6;
/// A longer path would only fill the picture.
const MAX_PATH_POINTS: usize = 3000;
const CHORD_TOLERANCE: Millimetres = Millimetres(0.02);

/// A point of the picture, in work coordinates.
#[derive(Clone, Copy, Debug)]
pub struct PreviewPoint {
    pub z: Millimetres,
    pub x: Millimetres,
}

impl From<Point> for PreviewPoint {
    fn from(point: Point) -> Self {
        Self {
            z: Millimetres(point[Z]),
            x: Millimetres(point[X]),
        }
    }
}

/// A program's picture, seen from above.
#[derive(Clone, Debug, Default)]
pub struct Preview {
    /// The smallest radius that a cut reaches in each slice along Z.
    pub profile: Vec<PreviewPoint>,
    /// Empty if it is too long to draw.
    pub path: Vec<PreviewPoint>,
}

impl Preview {
    pub fn of(checked: &CheckedProgram) -> Self {
        let mut profile = Profile::new(checked.report.bounds[Z].unwrap_or_default());
        let mut path = Vec::new();
        let mut interpreter = checked.program.start.clone();
        // Where a move starts is unknown at first, and again after a move in machine coordinates.
        let mut start_is_known = false;
        for code in checked.program.text.lines() {
            let Ok(effects) = interpreter.run(code) else {
                continue;
            };
            let Some(motion) = effects.moves().next() else {
                continue;
            };
            if effects.in_machine_frame() {
                start_is_known = false;
                continue;
            }
            for chord in motion.chords(CHORD_TOLERANCE) {
                let to = interpreter.in_work_frame(chord.to);
                if path.len() <= MAX_PATH_POINTS {
                    path.push(to.into());
                }
                if start_is_known && !chord.is_rapid() {
                    profile.cut(interpreter.in_work_frame(chord.from), to);
                }
            }
            start_is_known = true;
        }
        if path.len() > MAX_PATH_POINTS {
            path = Vec::new();
        }
        Self {
            profile: profile.points(),
            path,
        }
    }
}

/// The piece, in slices along Z. Lengths are in millimetres.
struct Profile {
    first_z: f64,
    slice_width: f64,
    /// Infinite where nothing has cut.
    radii: [f64; SLICES + 1],
}

impl Profile {
    fn new(span: Span) -> Self {
        Self {
            first_z: span.low.0,
            slice_width: (span.length().0 / SLICES as f64).max(MIN_SLICE_WIDTH_MM),
            radii: [f64::INFINITY; SLICES + 1],
        }
    }

    fn slice_at(&self, z: f64) -> usize {
        let slice = ((z - self.first_z) / self.slice_width).round().max(0.0);
        (slice as usize).min(SLICES)
    }

    fn cut(&mut self, from: Point, to: Point) {
        let first = self.slice_at(from[Z]);
        let last = self.slice_at(to[Z]);
        for slice in first.min(last)..=first.max(last) {
            let x = if first == last {
                to[X]
            } else {
                let fraction = (slice as f64 - first as f64) / (last as f64 - first as f64);
                from[X] + fraction * (to[X] - from[X])
            };
            if x.abs() < self.radii[slice].abs() {
                self.radii[slice] = x;
            }
        }
    }

    fn points(&self) -> Vec<PreviewPoint> {
        let mut points = Vec::new();
        for (slice, &radius) in self.radii.iter().enumerate() {
            if radius.is_finite() {
                let z = Millimetres(self.first_z + slice as f64 * self.slice_width);
                points.push(PreviewPoint {
                    z,
                    x: Millimetres(radius),
                });
            }
        }
        points
    }
}
