//! The tools that this machine's procedures may name.

use crate::domain::sop::StepTool;

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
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
}
