//! What is wrong with one line, or doubtful about it.

use super::Checker;
use crate::machines::lathe::rules::check::arcs::check_arc;
use crate::machines::lathe::rules::check::findings::{ProgramError, Warning};
use crate::machines::lathe::rules::interpreter::Effects;
use crate::machines::lathe::rules::modes::{Modes, Motion, Plane};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::{AXES, Point, Rejection, Y};

impl Checker<'_> {
    pub(super) fn reject(&mut self, source: &str, rejection: Rejection) {
        // A missing G18 is the usual cause of an arc that does not fit.
        if rejection.error.is_about_arc()
            && self.interpreter.modes.plane != Plane::Zx
            && !source.to_uppercase().contains("G18")
        {
            self.warn(Warning::WrongPlane);
        }
        self.error(ProgramError::Rejected(rejection));
    }

    pub(super) fn check_effects(&mut self, effects: &Effects) {
        if let Err(error) = self.spindle.add_line(&self.preparer.line, &effects.modes) {
            self.error(error);
        }
        if effects.sets_offsets {
            self.warn(Warning::SetsOffsets);
        }
        if let Some(system) = self.systems.add_line(self.source_line, effects) {
            self.warn(Warning::OtherSystem(system));
        }
        let zero = self.interpreter.offsets.work_offset(effects.modes.system);
        if let Some(path) = effects.moves().last() {
            self.check_move(path, effects, zero);
        }
        if let Err(error) = self.travel.add_line(effects, zero) {
            self.error(error);
        }
    }

    fn check_move(&mut self, path: &Move, effects: &Effects, zero: Point) {
        if path.is_rapid() {
            self.has_rapids = true;
        } else {
            self.has_cuts = true;
            self.check_cut(&effects.modes);
        }
        if let (Some(arc), Motion::Arc(rotation)) = (&path.arc, effects.modes.motion) {
            if arc.plane != Plane::Zx {
                self.warn(Warning::WrongPlane);
            }
            let work_end = AXES.map(|axis| path.to[axis] - zero[axis]);
            match check_arc(path, arc, rotation, work_end) {
                Ok(None) => {}
                Ok(Some(warning)) => self.warn(warning),
                Err(error) => self.error(error),
            }
        }
        if effects.in_machine_frame() {
            self.warn(Warning::MachineFrame);
        } else if path.from[Y] != path.to[Y] {
            self.warn(Warning::MovesY);
        }
    }

    fn check_cut(&mut self, modes: &Modes) {
        if let Some(warning) = self.spindle.standstill(modes) {
            self.warn(warning);
        }
        if !self.preparer.line.feeds_per_turn {
            return;
        }
        if let Some(warning) = self.spindle.doubtful_speed(modes.spindle_speed) {
            self.warn(warning);
        }
        if let Some(warning) = self.spindle.doubtful_feed(modes.feed) {
            self.warn(warning);
        }
    }
}
