//! Finds the arcs whose fate hangs on the controller's rounding.
//!
//! The interpreter rounds as GRBL does, but it cannot know the last digits of the work zero.
//! So an arc must be clear of each limit by all that rounding could do to it.

use std::f64::consts::{FRAC_PI_2, PI};

use super::findings::{ProgramError, Warning};
use crate::machines::lathe::rules::arc::{Arc, norm};
use crate::machines::lathe::rules::modes::Rotation;
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::{Point, single};

/// Rounding grows with the distance from the machine's zero. At least this much is allowed for.
const USUAL_REACH_MM: f64 = 600.0;
/// How many of its last places a coordinate may be off by, after GRBL has read it and added to it.
const ROUNDING_STEPS: f64 = 3.0;
/// A circle with a smaller gap is more likely a tiny arc whose ends were rounded past each other.
const MIN_GAP_MM: f64 = 0.005;
/// Less than this is only the noise of double precision.
const ZERO_MM: f64 = 1e-9;

/// `work_end` is the end of the move in work coordinates.
pub fn check_arc(
    path: &Move,
    arc: &Arc,
    rotation: Rotation,
    work_end: Point,
) -> Result<Option<Warning>, ProgramError> {
    let noise = rounding_noise(path, arc, work_end);
    let misfit = (norm(arc.spoke(path.to)) - arc.radius).abs();
    let angle = match rotation {
        Rotation::Anticlockwise => arc.angle_between(path.from, path.to),
        Rotation::Clockwise => -arc.angle_between(path.from, path.to),
    };
    // How far along the circle the end is ahead of the start.
    let ahead = angle * arc.radius;
    let goes_round = arc.sweep.abs() > PI;
    if ahead.abs() < ZERO_MM && misfit < ZERO_MM {
        // With the centre straight along an axis, rounding cannot turn the end against the start.
        let is_square = arc.spoke(path.from).iter().any(|part| part.abs() < ZERO_MM);
        if !is_square || !goes_round {
            return Err(ProgramError::ArcEndsTooClose);
        }
        return Ok(Some(Warning::FullCircle));
    }
    let is_clear = if goes_round {
        -ahead > noise.max(MIN_GAP_MM)
    } else {
        ahead > noise
    };
    if angle.abs() < FRAC_PI_2 && !is_clear {
        return Err(ProgramError::ArcEndsTooClose);
    }
    let tolerance = f64::from(single::radius_tolerance(arc.radius as f32));
    Ok((misfit + noise > tolerance).then_some(Warning::ArcBarelyFits))
}

/// How many millimetres rounding may move the arc's end against its start.
fn rounding_noise(path: &Move, arc: &Arc, work_end: Point) -> f64 {
    let size = |point: Point| norm(arc.plane.axes().map(|axis| point[axis]));
    let machine = size(path.to).max(USUAL_REACH_MM);
    // Each of the two ends is rounded as it is read.
    let written = 2.0 * (size(work_end) + arc.radius);
    ROUNDING_STEPS * f64::from(f32::EPSILON) * (machine + written)
}
