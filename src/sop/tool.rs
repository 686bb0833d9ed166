//! The parts of the console that a step can bring up beside its text.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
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
    /// Choosing, checking and previewing a lathe's program.
    Program,
    Jog,
    /// A job runs only while its run is on this step.
    Stream,
}

impl Tool {
    pub const NAMES: [(&str, Self); 12] = [
        ("specimen", Self::Specimen),
        ("tare", Self::Tare),
        ("pull", Self::Pull),
        ("results", Self::Results),
        ("scale", Self::Scale),
        ("points", Self::Points),
        ("fit", Self::Fit),
        ("calibrate", Self::Calibrate),
        ("verify", Self::Verify),
        ("program", Self::Program),
        ("jog", Self::Jog),
        ("stream", Self::Stream),
    ];
}
