//! Finds the moves that count from a zero which the operator has not set.

use crate::machines::lathe::rules::AXES;
use crate::machines::lathe::rules::interpreter::Effects;
use crate::machines::lathe::rules::modes::WorkSystem;

/// The first absolute move in one of G55 to G59 whose zero the program has not set itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SystemUse {
    pub line: u32,
    pub system: WorkSystem,
}

/// Follows which work zeros a program sets, and which it relies on.
#[derive(Default)]
pub struct SystemCheck {
    pub uses: Vec<SystemUse>,
    /// For each system, the axes whose zero the program has set.
    zeroed: [[bool; 3]; WorkSystem::COUNT],
}

impl SystemCheck {
    /// Gives the system, if this line is the first to rely on its zero.
    pub fn add_line(&mut self, line: u32, effects: &Effects) -> Option<WorkSystem> {
        if let Some(zeroing) = effects.zeroing {
            for axis in AXES {
                self.zeroed[zeroing.system.0][axis] |= effects.named_axes[axis];
            }
        }
        let system = effects.modes.system;
        if system == WorkSystem::G54 || !effects.counts_from_zero {
            return None;
        }
        let zeroed = self.zeroed[system.0];
        let relies_on_zero = AXES
            .into_iter()
            .any(|axis| effects.named_axes[axis] && !zeroed[axis]);
        if !relies_on_zero || self.uses.iter().any(|earlier| earlier.system == system) {
            return None;
        }
        self.uses.push(SystemUse { line, system });
        Some(system)
    }
}
