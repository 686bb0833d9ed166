//! The tools that this machine's procedures may name.

use crate::domain::sop::StepTool;
use crate::records::OpenRun;

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Specimen,
    Tare,
    /// The curve is recorded for as long as the run is on steps with this tool.
    Pull,
    Results,
    /// The step's answer names the reference scale of the points that follow.
    Scale,
    Points,
    Fit,
    Calibrate,
    Verify,
}

impl StepTool for Tool {
    const ALL: &'static [(&'static str, Self)] = &[
        ("specimen", Self::Specimen),
        ("tare", Self::Tare),
        ("pull", Self::Pull),
        ("results", Self::Results),
        ("scale", Self::Scale),
        ("points", Self::Points),
        ("fit", Self::Fit),
        ("calibrate", Self::Calibrate),
        ("verify", Self::Verify),
    ];
}

/// The name of the reference scale that a run's points are now taken against.
pub fn current_scale(open: &OpenRun) -> String {
    match open.found_by(Tool::Scale) {
        Some(finding) => finding.describe(),
        None => "-".to_owned(),
    }
}
