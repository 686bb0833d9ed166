//! The tools that this machine's procedures may name.

use crate::base::error::Error;
use crate::domain::calc::Worked;
use crate::domain::sop::{Finding, StepTool};
use crate::machines::drill::calculators;
use crate::records::OpenRun;

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    /// These three answers are what the next tool works from.
    Bit,
    Material,
    Thickness,
    Drilling,
}

impl StepTool for Tool {
    const ALL: &'static [(&'static str, Self)] = &[
        ("bit", Self::Bit),
        ("material", Self::Material),
        ("thickness", Self::Thickness),
        ("drilling", Self::Drilling),
    ];
}

/// The figures for the answers that the run has been given.
pub fn drilling(open: &OpenRun) -> Result<Vec<Worked>, Error> {
    let english = |tool: Tool| match open.found_by(tool)? {
        Finding::Chosen { option } => Some(option.en.clone()),
        other => Some(other.describe()),
    };
    let thickness = open.found_by(Tool::Thickness).and_then(Finding::number);
    let ((bit, material), mm) = english(Tool::Bit)
        .zip(english(Tool::Material))
        .zip(thickness)
        .ok_or_else(|| msg!("rig.incomplete"))?;
    calculators::on_the_machine(&bit, &material, mm)
}
