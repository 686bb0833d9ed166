//! Calibrating the load cell against a reference, with an indicative class after ISO 7500-1.

use super::fit::{Fit, Statistics, mean};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::records::machines::calibration::{Line, Point};

/// The maintenance task that a calibration completes, and whose interval gives its expiry.
pub const TASK: &str = "calibration";

const MIN_POINTS: usize = 3;
/// References under this share of the range count as no load.
const LOADED_SHARE: f64 = 0.01;
/// References this close are the same level of load.
const SAME_LEVEL: f64 = 0.02;

/// Each class is the error in percent that it allows.
const CLASSES: [f64; 4] = [0.5, 1.0, 2.0, 3.0];
/// A class is judged from this share of the range upwards.
const CLASSED_FROM: f64 = 0.2;
/// A class takes this many levels, each loaded this many times.
const MIN_LEVELS: usize = 5;
const MIN_SERIES: usize = 3;
/// A class allows a tenth of its error at no load, and half of it as resolution.
const ZERO_ERROR_WEIGHT: f64 = 10.0;
const RESOLUTION_WEIGHT: f64 = 2.0;
/// An error that is exactly at a class's limit must not miss it by rounding.
const ROUNDING_SLACK: f64 = 1e-9;

/// Why points give no line, or no class.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AssessmentError {
    NoLine,
    TooFewForClass,
    WorseThanEveryClass,
}

impl UserError for AssessmentError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoLine => msg!("calibration.no_line"),
            Self::TooFewForClass => msg!("calibration.too_few"),
            Self::WorseThanEveryClass => msg!("calibration.no_class"),
        }
    }
}

/// One load as the indicator and the reference showed it. The unit is any, but the same for both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pair {
    pub indicated: f64,
    pub reference: f64,
}

impl Pair {
    fn indicated_pct(&self) -> f64 {
        100.0 * self.indicated / self.reference
    }
}

impl From<Pair> for (f64, f64) {
    fn from(pair: Pair) -> Self {
        (pair.indicated, pair.reference)
    }
}

/// The points of one reference scale, or with `None` those of the verification, in newtons.
pub fn pairs(points: &[Point], scale: Option<&str>, correction: Line) -> Vec<Pair> {
    points
        .iter()
        .filter(|point| point.scale.as_deref() == scale)
        .map(|point| Pair {
            indicated: correction.y_at(point.indicated_n.0),
            reference: point.reference_n.0,
        })
        .collect()
}

/// The names of the reference scales, in the order of their first use.
pub fn scales(points: &[Point]) -> Vec<&str> {
    let mut names = Vec::new();
    for name in points.iter().filter_map(|point| point.scale.as_deref()) {
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

/// How well an indicator agrees with its reference.
#[derive(Debug, Clone, PartialEq)]
pub struct Assessment {
    pub pairs: Vec<Pair>,
    pub fit: Fit,
    /// The mean coefficient of variation at the loads that were repeated.
    pub precision_pct: Option<f64>,
    /// The mean of indicated over reference.
    pub accuracy_pct: Option<f64>,
    pub relative_error_pct: Option<f64>,
    pub class: Result<f64, AssessmentError>,
}

impl Assessment {
    /// `resolution` is the indicator's step, in the unit of the pairs.
    pub fn of(pairs: Vec<Pair>, resolution: Option<f64>) -> Result<Self, AssessmentError> {
        let fit = Fit::of(&pairs)
            .filter(|fit| fit.points >= MIN_POINTS)
            .ok_or(AssessmentError::NoLine)?;
        let range = pairs.iter().map(|pair| pair.reference).fold(0.0, f64::max);

        let mut loaded = pairs.clone();
        loaded.retain(|pair| pair.reference > LOADED_SHARE * range);
        loaded.sort_by(|a, b| a.reference.total_cmp(&b.reference));
        let levels: Vec<&[Pair]> = loaded
            .chunk_by(|a, b| b.reference <= a.reference * (1.0 + SAME_LEVEL))
            .collect();

        let variations: Vec<f64> = levels
            .iter()
            .filter_map(|level| Statistics::of(&indicated_pcts(level))?.cv_pct())
            .collect();
        let indicated = indicated_pcts(&loaded);
        let errors: Vec<f64> = indicated.iter().map(|pct| (pct - 100.0).abs()).collect();
        let zero_error_pct = 100.0 * zero_error(&pairs) / range;
        let resolution_pct = 100.0 * resolution.unwrap_or(0.0) / (CLASSED_FROM * range);
        Ok(Self {
            fit,
            precision_pct: mean(&variations),
            accuracy_pct: mean(&indicated),
            relative_error_pct: mean(&errors),
            class: class(&levels, range, zero_error_pct, resolution_pct),
            pairs,
        })
    }

    /// How far a pair's reference lies above the fitted line.
    pub fn residual(&self, pair: &Pair) -> f64 {
        pair.reference - self.fit.line.y_at(pair.indicated)
    }
}

fn indicated_pcts(pairs: &[Pair]) -> Vec<f64> {
    pairs.iter().map(Pair::indicated_pct).collect()
}

/// The most that was indicated with no load.
fn zero_error(pairs: &[Pair]) -> f64 {
    pairs
        .iter()
        .filter(|pair| pair.reference == 0.0)
        .map(|pair| pair.indicated.abs())
        .fold(0.0, f64::max)
}

/// The worse of a level's mean error and its repeatability.
fn level_error_pct(level: &[Pair]) -> f64 {
    let indicated = indicated_pcts(level);
    let highest = indicated.iter().copied().fold(f64::MIN, f64::max);
    let lowest = indicated.iter().copied().fold(f64::MAX, f64::min);
    let mean_error = (mean(&indicated).unwrap_or(100.0) - 100.0).abs();
    mean_error.max(highest - lowest)
}

fn class(
    levels: &[&[Pair]],
    range: f64,
    zero_error_pct: f64,
    resolution_pct: f64,
) -> Result<f64, AssessmentError> {
    let lowest_classed = CLASSED_FROM * (1.0 - SAME_LEVEL) * range;
    let mut worst_pct = f64::max(
        ZERO_ERROR_WEIGHT * zero_error_pct,
        RESOLUTION_WEIGHT * resolution_pct,
    );
    let mut repeated_levels = 0;
    for level in levels {
        if level[0].reference < lowest_classed {
            continue;
        }
        worst_pct = worst_pct.max(level_error_pct(level));
        if level.len() >= MIN_SERIES {
            repeated_levels += 1;
        }
    }
    if repeated_levels < MIN_LEVELS {
        return Err(AssessmentError::TooFewForClass);
    }
    CLASSES
        .into_iter()
        .find(|class| worst_pct <= class + ROUNDING_SLACK)
        .ok_or(AssessmentError::WorseThanEveryClass)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::input;

    /// One series of five loads for each gain.
    fn runs(gains: &[f64]) -> Vec<Pair> {
        let mut pairs = Vec::new();
        for gain in gains {
            for reference in [20.0, 40.0, 60.0, 80.0, 100.0] {
                pairs.push(Pair {
                    indicated: reference * gain,
                    reference,
                });
            }
        }
        pairs
    }

    #[test]
    fn a_perfect_line_earns_no_class_by_itself() {
        let class = |pairs, resolution| Assessment::of(pairs, Some(resolution)).unwrap().class.ok();
        assert_eq!(class(runs(&[1.0]), 0.01), None);
        assert_eq!(class(runs(&[0.96; 3]), 0.01), None);
        assert_eq!(class(runs(&[1.001, 1.002, 1.003]), 0.01), Some(0.5));
        assert_eq!(class(runs(&[0.992, 1.0, 1.008]), 0.01), Some(2.0));
        assert_eq!(class(runs(&[1.0; 3]), 0.1), Some(1.0));
        let mut with_zero_error = runs(&[1.0; 3]);
        with_zero_error.push(Pair {
            indicated: 0.25,
            reference: 0.0,
        });
        assert_eq!(class(with_zero_error, 0.01), Some(3.0));
    }

    #[test]
    fn precision_accuracy_and_error_are_means_over_the_loads() {
        let found = Assessment::of(runs(&[0.97, 0.98, 0.99]), None).unwrap();
        let rounded = |figure: Option<f64>| input::rounded(figure.unwrap(), 3);
        assert_eq!(rounded(found.precision_pct), 1.02);
        assert_eq!(rounded(found.accuracy_pct), 98.0);
        assert_eq!(rounded(found.relative_error_pct), 2.0);
    }
}
