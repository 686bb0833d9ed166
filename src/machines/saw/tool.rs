//! The tools that this machine's procedures may name.

use crate::base::error::Error;
use crate::domain::sop::{StepKind, StepTool};

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    /// Offers to open the cut list.
    CutList,
    /// The step at which the saw's stop is set for the next piece of the cut list.
    Length,
    /// Confirming the step counts one piece.
    Cut,
}

impl StepTool for Tool {
    const ALL: &'static [(&'static str, Self)] = &[
        ("cut_list", Self::CutList),
        ("length", Self::Length),
        ("cut", Self::Cut),
    ];

    fn check_step(self, step: &StepKind) -> Result<(), Error> {
        if self == Self::Length {
            step.require_millimetres()?;
        }
        Ok(())
    }
}
