//! A load cell's calibration, as it is recorded.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::base::clock::Stamp;
use crate::base::ids::{MachineId, RunId};
use crate::base::quantities::Newtons;

/// A straight line: y = slope x + intercept.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Line {
    pub slope: f64,
    pub intercept: f64,
}

impl Line {
    pub const IDENTITY: Self = Self {
        slope: 1.0,
        intercept: 0.0,
    };

    pub fn y_at(self, x: f64) -> f64 {
        self.slope * x + self.intercept
    }

    pub fn x_at(self, y: f64) -> f64 {
        (y - self.intercept) / self.slope
    }
}

/// One load, as the tester and a reference scale each read it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub run: RunId,
    /// The name of the reference scale, or `None` for a point that verifies the calibration.
    pub scale: Option<String>,
    pub indicated_n: Newtons,
    pub reference_n: Newtons,
}

/// The correction that was put in force for a tester's load readings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Calibration {
    pub machine: MachineId,
    pub run: RunId,
    pub scale: String,
    /// From the indicated force to the true one, in newtons.
    pub line: Line,
    pub entered: Stamp,
    pub expires_on: Option<NaiveDate>,
}
