//! Tensile results for people and for programs.

pub mod calibration;
pub mod graphs;
pub mod series;
pub mod tables;

use std::path::Path;

use crate::base::clock;
use crate::base::error::Error;
use crate::base::input::figure;
use crate::documents::{RenderContext, Tone, or_empty};
use crate::domain::specimen::Method;
use crate::machines::tensile::rules::pull::Pull;
use crate::machines::tensile::rules::read::{Recording, Used};
use crate::machines::tensile::rules::{Analysis, Curve};
use crate::records::machines::tensile::{Ending, Test, Window};

#[derive(Debug, Clone)]
pub enum Source {
    File(Box<Recording>),
    Test(Box<Test>),
}

/// One specimen, analysed.
#[derive(Debug, Clone)]
pub struct Analysed {
    pub name: String,
    pub source: Source,
    pub curve: Curve,
    pub analysis: Analysis,
    /// Why it does not count in its series.
    pub left_out: Option<String>,
    pub chosen_window: Option<Window>,
}

impl Analysed {
    pub fn of_file(
        path: &Path,
        recording: Recording,
        method: Method,
        window: Option<Window>,
    ) -> Self {
        let (name, curve) = (
            path.file_name().unwrap_or_default().display().to_string(),
            recording.curve.clone(),
        );
        Self {
            name,
            analysis: Analysis::of(&curve, method, window),
            curve,
            source: Source::File(recording.into()),
            left_out: None,
            chosen_window: window,
        }
    }

    pub fn of_pull(Pull { test, samples }: &Pull) -> Result<Self, Error> {
        let curve = test
            .curve(samples.as_ref().map_err(Error::clone)?)
            .ok_or_else(|| msg!("pull.no_samples", id = test.setup.id))?;
        let window = test.window.as_ref().map(|(window, _)| *window);
        Ok(Self {
            name: test.setup.specimen.name.clone(),
            analysis: Analysis::of(&curve, test.setup.specimen.method, window),
            curve,
            left_out: test.left_out.clone().or_else(|| {
                (test.ending() == Ending::Incomplete).then(|| test.ending().label().to_string())
            }),
            source: Source::Test(test.clone().into()),
            chosen_window: window,
        })
    }

    pub fn with_window(&self, window: Option<Window>) -> Self {
        Self {
            analysis: Analysis::of(&self.curve, self.analysis.method, window),
            chosen_window: window,
            ..self.clone()
        }
    }

    pub fn test(&self) -> Option<&Test> {
        if let Source::Test(test) = &self.source {
            Some(test)
        } else {
            None
        }
    }

    pub fn warnings(&self) -> Vec<(Tone, String)> {
        let mut warnings = Vec::new();
        match &self.source {
            Source::File(recording) => warnings.extend(
                recording
                    .warnings
                    .iter()
                    .map(|warning| (Tone::Warning, warning.to_string())),
            ),
            Source::Test(test) => {
                warnings.extend(
                    (test.ending() == Ending::Incomplete)
                        .then(|| (Tone::Alarm, t!("pull.is_incomplete"))),
                );
                warnings.extend(
                    calibration::doubt(
                        test.setup.calibration.as_ref(),
                        test.started.at.date_naive(),
                    )
                    .map(|why| (Tone::Warning, why)),
                );
            }
        }
        warnings.extend(
            self.analysis
                .warnings
                .iter()
                .map(|warning| (Tone::Warning, warning.to_string())),
        );
        warnings
    }

    /// Where the curve came from, and how it was read.
    pub fn provenance(&self, render: RenderContext<'_>) -> Vec<(String, String)> {
        let column = |used: &Used| format!("{} [{}]", used.name, used.unit.name);
        match &self.source {
            Source::File(recording) => vec![
                (t!("curve.load_column"), column(&recording.load_column)),
                (
                    t!("curve.strain_column"),
                    or_empty(recording.stretch_column.as_ref().map(column)),
                ),
            ],
            Source::Test(test) => vec![
                (t!("pull.specimen"), test.setup.specimen.describe()),
                (
                    t!("pull.test"),
                    format!(
                        "{}, {}, {}",
                        test.setup.id,
                        render.shop.machine_name(&test.setup.machine),
                        test.ending().label()
                    ),
                ),
                (
                    t!("run.began"),
                    format!("{} {}", clock::minute(test.started.at), test.started.by),
                ),
                (
                    t!("calibration.title"),
                    or_empty(test.setup.calibration.as_ref().map(calibration::summary)),
                ),
                (t!("pull.tare"), format!("{} N", figure(test.setup.tare_n))),
                (
                    t!("pull.compliance"),
                    or_empty(
                        (test.setup.compliance_mm_per_kn > 0.0)
                            .then(|| format!("{} mm/kN", figure(test.setup.compliance_mm_per_kn))),
                    ),
                ),
            ],
        }
    }
}
