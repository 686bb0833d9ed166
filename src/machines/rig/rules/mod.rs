//! The servo rig: what commissioning finds, parameter sets, and the figures that it draws.

pub mod commission;
pub mod figures;
pub mod overrule;
pub mod parameters;

use crate::domain::faults::Code;

/// The documented alarms that the reset input clears.
pub fn is_resettable(code: &Code) -> bool {
    [1..=2, 5..=9, 14..=23, 97..=99]
        .into_iter()
        .flatten()
        .any(|number| Code::drive_alarm(number) == *code)
}
