//! How far out the tool must be, to go along Z clear of the wood.

use super::replay::Replay;
use crate::base::quantities::Millimetres;
use crate::machines::lathe::rules::check::CheckedProgram;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::{Point, Span, X};

/// The furthest out of the program, the tool and the place that it goes to.
pub fn clear_x(
    checked: &CheckedProgram,
    tool_x: Millimetres,
    goal_x: Option<Millimetres>,
) -> Millimetres {
    let goal_x = goal_x.unwrap_or(tool_x);
    let program = checked.report.bounds[X].unwrap_or(Span::at(goal_x));
    let all = program.including(tool_x).including(goal_x);
    let is_outside_positive = program.low >= Millimetres::ZERO
        || rapids_lie_above_cuts(&checked.program)
            .unwrap_or(program.high + program.low >= Millimetres::ZERO);
    if is_outside_positive {
        all.high
    } else {
        all.low
    }
}

#[derive(Default)]
struct Mean {
    sum: Millimetres,
    count: u32,
}

impl Mean {
    fn add(&mut self, value: Millimetres) {
        self.sum += value;
        self.count += 1;
    }

    fn value(&self) -> Option<Millimetres> {
        (self.count > 0).then(|| self.sum / f64::from(self.count))
    }
}

/// A negative X may lie behind the centre line, or below a zero that is on the surface.
/// Either way the rapids are in the air, and so is the first move. None if that tells nothing.
fn rapids_lie_above_cuts(program: &Program) -> Option<bool> {
    let mut replay = Replay::up_to(program, 0).ok()?;
    let mut in_air = Mean::default();
    let mut in_wood = Mean::default();
    let mut is_first = true;
    while !replay.is_at_end() {
        let effects = replay.run_line().ok()?;
        let Some(path) = effects.moves().last() else {
            continue;
        };
        if !effects.named_axes[X] || effects.in_machine_frame() {
            continue;
        }
        let x_of = |point: Point| Millimetres(replay.interpreter.in_work_frame(point)[X]);
        if is_first && !effects.counts_from_zero {
            in_air.add(x_of(path.from));
        }
        if path.is_rapid() || (is_first && effects.counts_from_zero) {
            in_air.add(x_of(path.to));
        } else {
            in_wood.add(x_of(path.to));
        }
        is_first = false;
    }
    let difference = in_air.value()? - in_wood.value()?;
    (difference != Millimetres::ZERO).then_some(difference > Millimetres::ZERO)
}
