//! Finding the line, and the place on it, at which a job is held.

use serde::{Deserialize, Serialize};

use super::replay::Replay;
use super::{RestartError, ResumePoint, ToolPosition};
use crate::base::quantities::Millimetres;
use crate::machines::lathe::rules::interpreter::{Effects, Flow, Interpreter};
use crate::machines::lathe::rules::modes::{Motion, Plane};
use crate::machines::lathe::rules::motion::{Move, distance};
use crate::machines::lathe::rules::program::{LineKind, Program};
use crate::machines::lathe::rules::{AXES, Point, Y};

/// Motors move in steps, and a controller cuts an arc as straight pieces.
pub(super) const ON_PATH: Millimetres = Millimetres(0.05);

/// What the sender knows of the place of a hold.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum HeldAt {
    /// On the way back to this point.
    Approach(ResumePoint),
    /// On a line from `first` to `last`, which is the first one that has not been answered.
    Program {
        first: usize,
        last: usize,
        by_operator: bool,
    },
}

/// Where the job will go on. Of two lines that pass through the tool it takes the earlier, so no cut is skipped.
pub fn resume_point(
    program: &Program,
    held_at: HeldAt,
    work: Point,
    tool: &ToolPosition,
) -> Result<ResumePoint, RestartError> {
    let (first, last, by_operator) = match held_at {
        HeldAt::Approach(point) => {
            require_lasting_offsets(&Replay::up_to(program, point.next)?.interpreter)?;
            return Ok(point);
        }
        HeldAt::Program {
            first,
            last,
            by_operator,
        } => (first, last, by_operator),
    };
    let mut replay = Replay::up_to(program, first)?;
    let point_at = |next: usize, is_line_begun: bool, interpreter: &Interpreter| ResumePoint {
        next,
        is_line_begun,
        system: interpreter.modes.system,
        work,
        machine: tool.machine,
    };
    let is_at = |interpreter: &Interpreter| distance(interpreter.work_position(), work) <= ON_PATH;
    let mut earliest = None;
    while replay.next <= last && !replay.is_at_end() {
        let index = replay.next;
        let before = replay.interpreter.clone();
        require_lasting_offsets(&before)?;
        let effects = replay.run_line()?;
        require_lasting_offsets(&replay.interpreter)?;
        if earliest.is_none() && is_at(&before) {
            earliest = Some(point_at(index, false, &before));
        }
        if earliest.is_none() && passes_through(&effects, work, &replay.interpreter) {
            if !can_be_taken_up(&effects) {
                return Err(RestartError::PlaceUnknown);
            }
            earliest = Some(point_at(index, true, &replay.interpreter));
        }
        let is_own_pause =
            index == last && program.lines[index].kind == LineKind::Pause && !by_operator;
        if is_own_pause && is_at(&replay.interpreter) {
            return Ok(point_at(index + 1, false, &replay.interpreter));
        }
    }
    earliest.ok_or(RestartError::PlaceUnknown)
}

fn require_lasting_offsets(interpreter: &Interpreter) -> Result<(), RestartError> {
    if interpreter.offsets != interpreter.offsets.after_reset() {
        return Err(RestartError::OffsetWouldBeLost);
    }
    Ok(())
}

/// A work position, in the machine coordinates of a replay.
pub(super) fn in_replay_frame(work: Point, interpreter: &Interpreter) -> Point {
    let origin = interpreter.work_offset();
    AXES.map(|axis| work[axis] + origin[axis])
}

fn passes_through(effects: &Effects, work: Point, interpreter: &Interpreter) -> bool {
    let point = in_replay_frame(work, interpreter);
    let is_near = |path: &Move| distance(path.at(path.fraction_nearest(point)), point) <= ON_PATH;
    effects.moves().any(is_near)
}

/// Whether the rest of the line can be written as one move in X and Z.
fn can_be_taken_up(effects: &Effects) -> bool {
    let is_flat = |path: &Move| {
        path.from[Y] == path.to[Y] && path.arc.is_none_or(|arc| arc.plane == Plane::Zx)
    };
    effects.moves().count() == 1
        && effects.moves().all(is_flat)
        && effects.modes.motion != Motion::Probe
        && effects.flow != Some(Flow::End)
}
