//! Which axes stand at a work position that the program alone decides.

use super::interpreter::{Effects, NonModal};
use super::modes::{Motion, WorkSystem};
use super::{AXES, Axis, Z};

/// At first no axis is placed: the tool stands wherever it was left.
#[derive(Clone, Copy, Debug, Default)]
pub struct Placement {
    system: WorkSystem,
    placed: [bool; 3],
}

impl Placement {
    pub fn is_placed(&self, axis: Axis, system: WorkSystem) -> bool {
        self.system == system && self.placed[axis]
    }

    /// Takes a line that has been run.
    pub fn follow(&mut self, effects: &Effects) {
        if self.system != effects.modes.system {
            self.system = effects.modes.system;
            self.placed = [false; 3];
        }
        if let Some(placed) = self.of_named_axes(effects) {
            for axis in AXES {
                if effects.named_axes[axis] {
                    self.placed[axis] = placed;
                }
            }
        }
        match effects.non_modal {
            Some(NonModal::ClearShift) => self.placed = [false; 3],
            Some(NonModal::SetSystem | NonModal::SetShift | NonModal::Store(_)) => {}
            // The tool length has changed.
            _ if effects.sets_offsets => self.placed[Z] = false,
            _ => {}
        }
    }

    /// Whether the line leaves the axes that it names placed. None if it leaves them as they were.
    fn of_named_axes(&self, effects: &Effects) -> Option<bool> {
        if let Some(zeroing) = effects.zeroing {
            return (zeroing.system == self.system).then_some(zeroing.declares_position);
        }
        // A probe stops wherever it touches.
        if effects.in_machine_frame() || effects.modes.motion == Motion::Probe {
            return Some(false);
        }
        effects.counts_from_zero.then_some(true)
    }
}
