//! Whether the zero that a program counts from is still where somebody put it.

use crate::base::quantities::Millimetres;
use crate::machines::lathe::driver::ControllerState;
use crate::machines::lathe::error::LatheError;
use crate::machines::lathe::rules::check::{Report, SystemUse};
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::offsets::SAME_OFFSET;
use crate::machines::lathe::rules::{X, Z};

/// A board keeps its offsets through a reset, and loses the machine position that they count from.
pub fn require_sound_zero(controller: &ControllerState, report: &Report) -> Result<(), LatheError> {
    let origin_of = |system: WorkSystem| controller.offsets.work_offset(system);
    let origin = origin_of(WorkSystem::G54);
    let holds_offset = origin[X] != 0.0 || origin[Z] != 0.0;
    if controller.zero_lost && holds_offset {
        return Err(LatheError::ZeroLost);
    }
    for axis in [X, Z] {
        let shift =
            Millimetres(origin[axis] - controller.zero_before_job[axis].unwrap_or(origin[axis]));
        if shift.abs() > SAME_OFFSET {
            return Err(LatheError::ZeroMoved { axis, shift });
        }
    }
    // With no reset and no new zero, the other systems stand as their last user left them.
    let is_as_left = !controller.zero_lost && !controller.knows_position();
    if is_as_left || controller.homed {
        return Ok(());
    }
    for &SystemUse { line, system } in &report.other_systems {
        if origin_of(system) != origin && !controller.has_zeroed(system) {
            return Err(LatheError::SystemNotZeroed { line, system });
        }
    }
    Ok(())
}
