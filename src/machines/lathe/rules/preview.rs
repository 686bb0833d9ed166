//! The shape that a program leaves, and the way of its tool. Points are (Z, X) in work coordinates.

use std::{cmp, mem};

use super::check::Checked;
use super::interpreter::Interpreter;
use super::{X, Z};

const SLICES: usize = 400;
/// A longer path would only fill the picture.
const MAX_PATH_POINTS: usize = 3000;
const TOLERANCE_MM: f64 = 0.02;

#[derive(Clone, Debug, Default)]
pub struct Preview {
    /// The smallest radius that a cut reaches in each slice along Z.
    pub profile: Vec<(f64, f64)>,
    pub path: Vec<(f64, f64)>,
}

impl Preview {
    pub fn of(checked: &Checked) -> Self {
        let [low, high] = checked.report.bounds[Z].unwrap_or_default();
        let width = ((high - low) / SLICES as f64).max(1e-6);
        let slice = |z: f64| (((z - low) / width).round().max(0.0) as usize).min(SLICES);
        let (mut radii, mut path) = ([f64::INFINITY; SLICES + 1], Vec::new());
        let (mut interpreter, mut placed) = (Interpreter::default(), false);
        for code in checked.program.text.lines() {
            let Ok(effects) = interpreter.run(code) else {
                continue;
            };
            let Some(motion) = effects.moves[0] else {
                continue;
            };
            let was_placed = mem::replace(&mut placed, !effects.in_machine_frame());
            for chord in motion.chords(TOLERANCE_MM).filter(|_| placed) {
                let [from, to] =
                    [chord.from, chord.to].map(|point| interpreter.in_work_frame(point));
                path.extend((path.len() <= MAX_PATH_POINTS).then_some((to[Z], to[X])));
                let (first, last) = (slice(from[Z]), slice(to[Z]));
                for index in (first.min(last)..=first.max(last))
                    .filter(|_| was_placed && chord.feed_mm_min.is_some())
                {
                    let share = (index as f64 - first as f64) / (last as f64 - first as f64);
                    let x = if first == last {
                        to[X]
                    } else {
                        from[X] + share * (to[X] - from[X])
                    };
                    radii[index] = cmp::min_by(radii[index], x, |a, b| a.abs().total_cmp(&b.abs()));
                }
            }
        }
        let profile = (0..)
            .zip(radii)
            .filter(|(_, radius)| radius.is_finite())
            .map(|(index, radius)| (low + f64::from(index) * width, radius));
        Self {
            profile: profile.collect(),
            path: if path.len() > MAX_PATH_POINTS {
                Vec::new()
            } else {
                path
            },
        }
    }
}
