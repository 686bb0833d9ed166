//! Tensile results for people and for programs.

pub mod calibration;
pub mod graphs;
pub mod series;
pub mod specimen;
pub mod tables;
mod test_list;

use std::path::Path;

use super::rules::pull::{Pull, curve_of};
use super::rules::read::Recording;
use super::rules::{Analysis, Curve};
use super::service::TensileError;
use crate::base::error::Error;
use crate::domain::specimen::Method;
use crate::records::machines::tensile::{Ending, Test, TestChange, Window};

/// Where a curve came from.
#[derive(Debug, Clone)]
pub enum Source {
    File(Box<Recording>),
    Test(Box<Test>),
}

/// One specimen with its curve and its results.
#[derive(Debug, Clone)]
pub struct AnalysedSpecimen {
    pub name: String,
    pub source: Source,
    pub curve: Curve,
    pub analysis: Analysis,
    /// Why it does not count in its series.
    pub left_out: Option<String>,
    /// The fit window, if it was chosen by hand.
    pub chosen_window: Option<Window>,
}

impl AnalysedSpecimen {
    pub fn of_file(
        path: &Path,
        recording: Recording,
        method: Method,
        window: Option<Window>,
    ) -> Self {
        Self {
            name: path.file_name().unwrap_or_default().display().to_string(),
            analysis: Analysis::of(&recording.curve, method, window),
            curve: recording.curve.clone(),
            source: Source::File(recording.into()),
            left_out: None,
            chosen_window: window,
        }
    }

    /// An incomplete test is left out of its series.
    pub fn of_pull(pull: &Pull) -> Result<Self, Error> {
        let test = &pull.test;
        let samples = pull.samples.as_ref().map_err(Error::clone)?;
        let curve = curve_of(test, samples).ok_or(TensileError::NoSamples(test.setup.id))?;
        let window = test.window.as_ref().map(|(window, _)| *window);
        let mut left_out = test.left_out.clone();
        if left_out.is_none() && test.ending() == Ending::Incomplete {
            left_out = Some(Ending::Incomplete.label().to_string());
        }
        Ok(Self {
            name: test.setup.specimen.name.clone(),
            analysis: Analysis::of(&curve, test.setup.specimen.method, window),
            curve,
            source: Source::Test(test.clone().into()),
            left_out,
            chosen_window: window,
        })
    }

    /// Analyses it again with a change, which is not recorded.
    pub fn apply(&mut self, change: TestChange) {
        match change {
            TestChange::Window { window } => self.chosen_window = window,
            TestChange::LeftOut { reason } => self.left_out = reason,
            TestChange::Measured {
                final_length_mm,
                final_area_mm2,
            } => {
                self.curve.geometry.final_length_mm = final_length_mm;
                self.curve.geometry.final_area_mm2 = final_area_mm2;
            }
        }
        self.analysis = Analysis::of(&self.curve, self.analysis.method, self.chosen_window);
    }

    pub fn test(&self) -> Option<&Test> {
        match &self.source {
            Source::Test(test) => Some(test),
            Source::File(_) => None,
        }
    }

    pub fn counts_in_series(&self) -> bool {
        self.left_out.is_none()
    }

    /// The strain in percent, counted from the origin of the elastic line.
    pub fn corrected_strain_pct(&self) -> Option<Vec<f64>> {
        let origin = self.analysis.strain_origin();
        let strains = self.curve.strain()?.into_iter();
        Some(strains.map(|strain| 100.0 * (strain - origin)).collect())
    }

    /// What must be read before any result.
    pub fn alarm(&self) -> Option<String> {
        let is_incomplete = self.test()?.ending() == Ending::Incomplete;
        is_incomplete.then(|| t!("pull.is_incomplete"))
    }

    /// Those about the source of the curve, then those about its analysis.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        match &self.source {
            Source::File(recording) => {
                warnings.extend(recording.warnings.iter().map(ToString::to_string));
            }
            Source::Test(test) => {
                let used = test.setup.calibration.as_ref();
                let day = test.started.at.date_naive();
                warnings.extend(calibration::validity_warning(used, day));
            }
        }
        warnings.extend(self.analysis.warnings.iter().map(ToString::to_string));
        warnings
    }
}
