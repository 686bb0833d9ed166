//! Whether a program's moves fit into the machine's travel.

use super::Target;
use super::findings::ProgramError;
use crate::base::quantities::Millimetres;
use crate::machines::lathe::rules::interpreter::{Effects, NonModal};
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::placement::Placement;
use crate::machines::lathe::rules::{AXES, Axis, Point, Span, X, Y};

/// A smaller overrun is only rounding.
const TOLERANCE: Millimetres = Millimetres(1e-3);
/// Beyond this, single precision cannot tell one step from the next. It holds even for Y, which a lathe lacks.
const MAX_COORDINATE: Millimetres = Millimetres(1e5);

/// Follows how far a program reaches along each axis.
///
/// Until the machine is homed, it is not known where the travel ends. Then all that can be
/// asked is that positions whose distance is known lie within one travel of each other.
pub struct TravelCheck<'a> {
    target: &'a Target,
    /// In work coordinates.
    pub bounds: [Option<Span>; 3],
    placement: Placement,
    reaches: [Reach; 3],
}

/// The positions of one axis whose distance is known, in machine coordinates.
#[derive(Clone, Copy, Default)]
struct Reach {
    /// Since the last move whose length is not known.
    of_moves: Option<Span>,
    /// All that counts from one work zero.
    of_zero: Option<Span>,
    system: WorkSystem,
    zero: f64,
}

impl<'a> TravelCheck<'a> {
    pub fn new(target: &'a Target) -> Self {
        Self {
            target,
            bounds: [None; 3],
            placement: Placement::default(),
            reaches: [Reach::default(); 3],
        }
    }

    /// Takes a line that has been run, and the work zero of its moves. The error names the worst axis.
    pub fn add_line(&mut self, effects: &Effects, zero: Point) -> Result<(), ProgramError> {
        let mut worst_axis = X;
        let mut worst_overrun = Millimetres::ZERO;
        for path in effects.moves() {
            for axis in AXES {
                let overrun = if effects.in_machine_frame() {
                    self.add_machine_move(axis, path, effects)
                } else {
                    self.add_work_move(axis, path, effects, zero[axis])
                };
                if overrun > worst_overrun && (axis != Y || overrun > MAX_COORDINATE) {
                    worst_axis = axis;
                    worst_overrun = overrun;
                }
            }
        }
        self.placement.follow(effects);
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
    fn machine_overrun(&self, axis: Axis, position: Millimetres) -> Millimetres {
        position.max(-self.target.mechanics.travel[axis] - position)
    }

    /// Gives the overrun of G28, G30 or G53.
    fn add_machine_move(&mut self, axis: Axis, path: &Move, effects: &Effects) -> Millimetres {
        if !effects.named_axes[axis] {
            return Millimetres::ZERO;
        }
        self.reaches[axis].of_moves = None;
        // G53 names its position, so that is wrong or right on any machine of this size.
        if self.target.homed || effects.non_modal == Some(NonModal::MachineFrame) {
            self.machine_overrun(axis, Millimetres(path.to[axis]))
        } else {
            Millimetres::ZERO
        }
    }

    /// Widens the bounds to take the move in, and gives its overrun.
    fn add_work_move(
        &mut self,
        axis: Axis,
        path: &Move,
        effects: &Effects,
        zero: f64,
    ) -> Millimetres {
        let is_named = effects.named_axes[axis];
        // An arc may bulge along an axis that its line does not name.
        let start_is_known = self.target.homed || self.reaches[axis].of_moves.is_some();
        let may_bulge = start_is_known && path.arc.is_some_and(|arc| arc.plane.normal() != axis);
        if !is_named && !may_bulge {
            return Millimetres::ZERO;
        }
        let system = effects.modes.system;
        let starts_placed = self.placement.is_placed(axis, system);
        let is_absolute = is_named && effects.counts_from_zero;
        let reach = &mut self.reaches[axis];
        if is_absolute && !starts_placed {
            reach.of_moves = None;
        } else {
            widen(&mut reach.of_moves, Millimetres(path.from[axis]));
        }
        if reach.system != system || reach.zero != zero {
            reach.system = system;
            reach.zero = zero;
            reach.of_zero = None;
        }
        let is_placed = is_absolute || starts_placed;
        let mut overrun = Millimetres::ZERO;
        if let Some(arc) = path.arc {
            for fraction in arc.extremes() {
                let bulge = Millimetres(path.at(fraction)[axis]);
                overrun = overrun.max(self.add_position(axis, bulge, is_placed));
            }
        }
        overrun.max(self.add_position(axis, Millimetres(path.to[axis]), is_placed))
    }

    /// Takes in a machine position that a move reaches, and gives its overrun.
    fn add_position(&mut self, axis: Axis, position: Millimetres, is_placed: bool) -> Millimetres {
        let reach = &mut self.reaches[axis];
        let in_work_frame = position - Millimetres(reach.zero);
        widen(&mut self.bounds[axis], in_work_frame);
        let mut needed = widen(&mut reach.of_moves, position);
        if is_placed {
            needed = needed.max(widen(&mut reach.of_zero, position));
        }
        if in_work_frame.abs() > MAX_COORDINATE {
            needed = needed.max(in_work_frame.abs());
        }
        if self.target.homed {
            self.machine_overrun(axis, position)
        } else {
            needed - self.target.mechanics.travel[axis]
        }
    }
}

/// Takes the position in. Gives the length of the span if the position is one of its ends, or else zero.
fn widen(span: &mut Option<Span>, position: Millimetres) -> Millimetres {
    let wider = span.unwrap_or(Span::at(position)).including(position);
    *span = Some(wider);
    if position == wider.low || position == wider.high {
        wider.length()
    } else {
        Millimetres::ZERO
    }
}
