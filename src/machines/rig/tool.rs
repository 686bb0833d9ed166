//! The tools that this machine's procedures may name.

use super::driver::{Axis, Settings};
use crate::base::error::Error;
use crate::domain::sop::{Finding, StepTool};
use crate::records::OpenRun;

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    /// The step's answer names the drive that the following steps are about.
    Axis,
    Model,
    Coding,
    HandTurn,
    Watchdog,
    FirstDirection,
    SecondDirection,
    Commission,
    /// The answer is read from the drive: the feedback counts since the step began.
    Counts,
    Parameters,
    /// Jogging the servo rig.
    Drive,
}

impl StepTool for Tool {
    const ALL: &'static [(&'static str, Self)] = &[
        ("axis", Self::Axis),
        ("model", Self::Model),
        ("coding", Self::Coding),
        ("hand_turn", Self::HandTurn),
        ("watchdog", Self::Watchdog),
        ("first_direction", Self::FirstDirection),
        ("second_direction", Self::SecondDirection),
        ("commission", Self::Commission),
        ("counts", Self::Counts),
        ("parameters", Self::Parameters),
        ("drive", Self::Drive),
    ];
}

/// The drive that the run is about.
pub fn axis_of<'a>(open: &OpenRun, settings: &'a Settings) -> Result<(usize, &'a Axis), Error> {
    settings.axis(
        &open
            .found_by(Tool::Axis)
            .map(Finding::describe)
            .unwrap_or_default(),
    )
}
