//! The position as the controller's own arithmetic has it.

use super::{Interpreter, NonModal};
use crate::machines::lathe::rules::block::{AxisWords, Block};
use crate::machines::lathe::rules::modes::Distance;
use crate::machines::lathe::rules::{AXES, Axis, Point, Z};

/// Where the last move ended. Over many relative moves, the two figures drift apart.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RoundedPosition {
    exact: Point,
    single: [f32; 3],
}

impl Interpreter {
    pub(super) fn single_position(&self, axis: Axis) -> f32 {
        // A jog or a reset may have changed the position since.
        if self.position[axis] == self.rounded.exact[axis] {
            self.rounded.single[axis]
        } else {
            self.position[axis] as f32
        }
    }

    /// Where the line's word for this axis leads, in machine coordinates.
    pub(super) fn single_target(&self, block: &Block, axes: AxisWords, axis: Axis) -> f32 {
        if axes[axis].is_none() {
            return self.single_position(axis);
        }
        let word = block.single_mm(axis.letter() as u8);
        if block.non_modal == Some(NonModal::MachineFrame) {
            return word;
        }
        if block.modes.distance == Distance::Relative {
            return word + self.single_position(axis);
        }
        let origin = self.offsets.systems[block.modes.system.0][axis] as f32;
        let target = word + (origin + self.offsets.shift[axis] as f32);
        match axis {
            Z => target + self.offsets.tool_length.0 as f32,
            _ => target,
        }
    }

    /// For a line whose last move ends at `exact`.
    pub(super) fn rounded_after(
        &self,
        block: &Block,
        axes: AxisWords,
        exact: Point,
    ) -> RoundedPosition {
        let single = match block.non_modal {
            Some(NonModal::GoTo(_)) => exact.map(|mm| mm as f32),
            _ => AXES.map(|axis| self.single_target(block, axes, axis)),
        };
        RoundedPosition { exact, single }
    }
}
