//! A tensile test, as it is recorded.

use serde::{Deserialize, Serialize};

use super::calibration::{Calibration, Line};
use crate::base::clock::Stamp;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, RunId, TestId};
use crate::base::input;
use crate::domain::specimen::{Geometry, Specimen};

/// The stresses between which the line is fitted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub from_mpa: f64,
    pub to_mpa: f64,
}

/// As the instrument gave it: no tare and no correction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub time_s: f64,
    pub force_n: f64,
    pub extension_mm: f64,
}

/// All that turns raw samples into a curve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub id: TestId,
    pub machine: MachineId,
    /// The tests of one run are a series.
    pub run: RunId,
    pub specimen: Specimen,
    pub tare_n: f64,
    pub calibration: Option<Calibration>,
    pub compliance_mm_per_kn: f64,
}

impl Setup {
    pub fn force_n(&self, sample: &Sample) -> f64 {
        self.calibration
            .as_ref()
            .map_or(Line::IDENTITY, |calibration| calibration.line)
            .at(sample.force_n - self.tare_n)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Broken,
    Unbroken,
    /// The console, the link or the run stopped in the middle, or the recording began under load.
    Incomplete,
    NoLoad,
}

impl Ending {
    pub fn label(self) -> Text {
        match self {
            Self::Broken => msg!("pull.broken"),
            Self::Unbroken => msg!("pull.unbroken"),
            Self::Incomplete => msg!("pull.incomplete"),
            Self::NoLoad => msg!("pull.no_load"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Closing {
    pub ending: Ending,
    pub samples: usize,
    pub peak_n: f64,
    /// Of the curve's file.
    pub sha256: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "change", rename_all = "snake_case")]
pub enum TestChange {
    /// Nothing goes back to the method's own window.
    Window { window: Option<Window> },
    /// Nothing takes it back into its series.
    LeftOut { reason: Option<String> },
    Measured {
        final_length_mm: Option<f64>,
        final_area_mm2: Option<f64>,
    },
}

impl TestChange {
    pub fn describe(&self) -> String {
        match self {
            Self::Window {
                window: Some(window),
            } => t!(
                "pull.window_set",
                from = input::figure(window.from_mpa),
                to = input::figure(window.to_mpa)
            ),
            Self::Window { window: None } => t!("pull.window_reset"),
            Self::LeftOut {
                reason: Some(reason),
            } => t!("pull.left_out", reason = reason),
            Self::LeftOut { reason: None } => t!("pull.taken_back"),
            Self::Measured { .. } => t!("pull.measured"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Test {
    pub setup: Setup,
    pub started: Stamp,
    pub closing: Option<Closing>,
    pub window: Option<(Window, Stamp)>,
    pub left_out: Option<String>,
    pub measured: Geometry,
}

impl Test {
    pub fn new(setup: Setup, started: Stamp) -> Self {
        Self {
            setup,
            started,
            closing: None,
            window: None,
            left_out: None,
            measured: Geometry::default(),
        }
    }

    pub fn apply(&mut self, change: &TestChange, stamp: &Stamp) {
        match change.clone() {
            TestChange::Window { window } => {
                self.window = window.map(|window| (window, stamp.clone()))
            }
            TestChange::LeftOut { reason } => self.left_out = reason,
            TestChange::Measured {
                final_length_mm,
                final_area_mm2,
            } => {
                self.measured = Geometry {
                    final_length_mm,
                    final_area_mm2,
                    ..Geometry::default()
                }
            }
        }
    }

    pub fn ending(&self) -> Ending {
        self.closing
            .as_ref()
            .map_or(Ending::Incomplete, |closing| closing.ending)
    }
}
