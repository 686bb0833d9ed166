//! A tensile test, as it is recorded.

use serde::{Deserialize, Serialize};

use super::calibration::{Calibration, Line};
use crate::base::clock::Stamp;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, RunId, TestId};
use crate::base::input;
use crate::base::quantities::{Megapascals, Millimetres, Newtons, Seconds, SquareMillimetres};
use crate::domain::specimen::{Geometry, Specimen};

/// The stresses between which the line is fitted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub from_mpa: Megapascals,
    pub to_mpa: Megapascals,
}

impl Window {
    pub fn validated(self) -> Result<Self, InvalidWindow> {
        if self.from_mpa >= Megapascals::ZERO && self.from_mpa < self.to_mpa {
            Ok(self)
        } else {
            Err(InvalidWindow)
        }
    }
}

/// A window that begins below zero, or does not end above its beginning.
#[derive(Debug)]
pub struct InvalidWindow;

impl UserError for InvalidWindow {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("tensile.bad_window")
    }
}

/// How far the machine itself stretches, in millimetres for each kilonewton.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Compliance(pub f64);

impl Compliance {
    pub const ZERO: Self = Self(0.0);
}

/// As the instrument gave it: no tare and no correction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub time_s: Seconds,
    pub force_n: Newtons,
    pub extension_mm: Millimetres,
}

/// All that turns raw samples into a curve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub id: TestId,
    pub machine: MachineId,
    /// The tests of one run are a series.
    pub run: RunId,
    pub specimen: Specimen,
    pub tare_n: Newtons,
    pub calibration: Option<Calibration>,
    pub compliance_mm_per_kn: Compliance,
}

impl Setup {
    /// With the tare taken off and the calibration applied.
    pub fn true_force(&self, sample: &Sample) -> Newtons {
        let line = match &self.calibration {
            Some(calibration) => calibration.line,
            None => Line::IDENTITY,
        };
        let indicated = sample.force_n - self.tare_n;
        Newtons(line.y_at(indicated.0))
    }
}

/// How a pull ended.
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

/// What is recorded of a test when it ends.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Closing {
    pub ending: Ending,
    pub samples: usize,
    pub peak_n: Newtons,
    /// Of the curve's file.
    pub sha256: String,
}

/// What a person decides or measures after a test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "change", rename_all = "snake_case")]
pub enum TestChange {
    /// `None` goes back to the method's own window.
    Window { window: Option<Window> },
    /// `None` takes it back into its series.
    LeftOut { reason: Option<String> },
    Measured {
        final_length_mm: Option<Millimetres>,
        final_area_mm2: Option<SquareMillimetres>,
    },
}

impl TestChange {
    pub fn describe(&self) -> String {
        match self {
            Self::Window {
                window: Some(window),
            } => t!(
                "pull.window_set",
                from = input::figure(window.from_mpa.0),
                to = input::figure(window.to_mpa.0)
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

/// One pull, with every change since applied. Its samples are in its curve's file.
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

    /// `None` while the test is open.
    pub fn peak(&self) -> Option<Newtons> {
        Some(self.closing.as_ref()?.peak_n)
    }

    pub fn ending(&self) -> Ending {
        self.closing
            .as_ref()
            .map_or(Ending::Incomplete, |closing| closing.ending)
    }
}
