//! The tools that this machine's procedures may name.

use super::driver::{Axis, Settings, UnknownAxis};
use crate::domain::sop::{Finding, StepTool};
use crate::records::OpenRun;

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    /// The step's answer names the drive that the following steps are about.
    Axis,
    /// Commissioning runs the model test.
    Model,
    /// Commissioning compares a word with what the keypad shows.
    Coding,
    /// Commissioning reads one turn of the screw by hand.
    HandTurn,
    /// Commissioning sets the drive's watchdog.
    Watchdog,
    /// Commissioning tries the first start word.
    FirstDirection,
    /// Commissioning tries the second start word.
    SecondDirection,
    /// Commissioning is signed off.
    Commission,
    /// The answer is read from the drive: the feedback counts since the step began.
    Counts,
    /// The drive's parameters can be opened.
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
pub fn axis_of<'a>(open: &OpenRun, settings: &'a Settings) -> Result<&'a Axis, UnknownAxis> {
    let name = open.found_by(Tool::Axis).map(Finding::describe);
    settings.axis_named(&name.unwrap_or_default())
}
