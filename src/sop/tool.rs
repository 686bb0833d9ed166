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
    CutList,
    /// The step at which the saw's stop is set for the next piece of the cut list.
    Length,
    /// Confirming the step counts one piece.
    Cut,
    /// These three answers are what the next tool works from.
    Bit,
    Material,
    Thickness,
    Drilling,
}

impl Tool {
    pub const NAMES: [(&str, Self); 30] = [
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
        ("axis", Self::Axis),
        ("model", Self::Model),
        ("coding", Self::Coding),
        ("hand-turn", Self::HandTurn),
        ("watchdog", Self::Watchdog),
        ("first-direction", Self::FirstDirection),
        ("second-direction", Self::SecondDirection),
        ("commission", Self::Commission),
        ("counts", Self::Counts),
        ("parameters", Self::Parameters),
        ("drive", Self::Drive),
        ("cut-list", Self::CutList),
        ("length", Self::Length),
        ("cut", Self::Cut),
        ("bit", Self::Bit),
        ("material", Self::Material),
        ("thickness", Self::Thickness),
        ("drilling", Self::Drilling),
    ];
}
