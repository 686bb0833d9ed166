//! The rig's pure rules: commissioning, overrules, parameter sets, and the figures that it draws.

pub mod commission;
pub mod figures;
pub mod overrule;
pub mod parameter_file;
pub mod parameters;

use std::ops::RangeInclusive;

use crate::domain::faults::Code;

/// The documented alarms that the reset input clears.
const RESETTABLE_ALARMS: [RangeInclusive<u16>; 4] = [1..=2, 5..=9, 14..=23, 97..=99];

pub fn is_resettable(code: &Code) -> bool {
    RESETTABLE_ALARMS
        .into_iter()
        .flatten()
        .any(|number| Code::drive_alarm(number) == *code)
}
