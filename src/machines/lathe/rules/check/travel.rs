//! Whether a program's moves fit into the machine's travel.

use super::Target;
use super::findings::ProgramError;
use crate::base::quantities::Millimetres;
use crate::machines::lathe::rules::interpreter::{Effects, Interpreter};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::{AXES, Axis, Point, Span, X, Y};

/// A smaller overrun is only rounding.
const TOLERANCE: Millimetres = Millimetres(1e-3);
/// A lathe has no Y to overrun. Beyond this, though, single precision cannot tell one step from the next.
const MAX_Y_OVERRUN: Millimetres = Millimetres(1e5);

/// Follows how far a program reaches along each axis.
pub struct TravelCheck<'a> {
    target: &'a Target,
    /// In work coordinates.
    pub bounds: [Option<Span>; 3],
    /// The axes that the program has put at a known work position.
    placed: [bool; 3],
}

impl<'a> TravelCheck<'a> {
    pub fn new(target: &'a Target) -> Self {
        Self {
            target,
            bounds: [None; 3],
            placed: [false; 3],
        }
    }

    /// Takes the move of a line that `interpreter` has just run. The error names the worst axis.
    pub fn add_move(
        &mut self,
        path: &Move,
        effects: &Effects,
        interpreter: &Interpreter,
    ) -> Result<(), ProgramError> {
        // An arc may bulge along an axis that its line does not name.
        let is_checked =
            AXES.map(|axis| effects.named_axes[axis] || (self.placed[axis] && path.arc.is_some()));
        let mut worst_axis = X;
        let mut worst_overrun = Millimetres::ZERO;
        for point in path.extremes() {
            for axis in AXES {
                if !is_checked[axis] {
                    continue;
                }
                let overrun = if effects.in_machine_frame() {
                    self.machine_overrun(axis, point)
                } else {
                    self.add_work_point(axis, point, interpreter)
                };
                if overrun > worst_overrun && (axis != Y || overrun > MAX_Y_OVERRUN) {
                    worst_axis = axis;
                    worst_overrun = overrun;
                }
            }
        }
        for axis in AXES {
            if effects.named_axes[axis] {
                self.placed[axis] = !effects.in_machine_frame();
            }
        }
        if worst_overrun > TOLERANCE {
            return Err(ProgramError::BeyondTravel {
                axis: worst_axis,
                overrun: worst_overrun,
                travel: self.target.mechanics.travel[worst_axis],
                source: self.target.limits_source,
            });
        }
        Ok(())
    }

    /// GRBL's machine coordinates run from minus the travel up to zero.
    fn machine_overrun(&self, axis: Axis, point: Point) -> Millimetres {
        let position = Millimetres(point[axis]);
        position.max(-self.target.mechanics.travel[axis] - position)
    }

    /// Widens the bounds to take the point in, and gives its overrun.
    fn add_work_point(
        &mut self,
        axis: Axis,
        point: Point,
        interpreter: &Interpreter,
    ) -> Millimetres {
        let position = Millimetres(interpreter.in_work_frame(point)[axis]);
        let before = self.bounds[axis].unwrap_or(Span::at(position));
        let bounds = before.including(position);
        self.bounds[axis] = Some(bounds);

        let is_at_bound = position <= before.low || position >= before.high;
        if self.target.homed {
            self.machine_overrun(axis, point)
        } else if is_at_bound {
            // Only the span is known: the program and its zero must fit into the travel.
            bounds.including(Millimetres::ZERO).length() - self.target.mechanics.travel[axis]
        } else {
            Millimetres::ZERO
        }
    }
}
