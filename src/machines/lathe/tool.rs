//! The tools that this machine's procedures may name.

use crate::domain::sop::StepTool;

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    /// Choosing, checking and previewing a lathe's program.
    Program,
    /// Jogging, homing and zeroing.
    Jog,
    /// A job runs only while its run is on this step.
    Stream,
}

impl StepTool for Tool {
    const ALL: &'static [(&'static str, Self)] = &[
        ("program", Self::Program),
        ("jog", Self::Jog),
        ("stream", Self::Stream),
    ];
}
