//! Calibrating the load cell against a reference.

use super::fit::{Fit, Spread};
use crate::base::error::Error;
use crate::records::machines::calibration::{Line, Point};

/// The maintenance task that a calibration completes, and whose interval gives its expiry.
pub const TASK: &str = "calibration";
const CLASSES: [f64; 4] = [0.5, 1.0, 2.0, 3.0];
const FEWEST_LEVELS: usize = 5;
const FEWEST_SERIES: usize = 3;
/// References this close are the same step of the load.
const SAME_LEVEL: f64 = 0.02;

/// The indicated and the reference force of one scale's points, or of the verification's.
pub fn pairs(points: &[Point], scale: Option<&str>, correction: Line) -> Vec<(f64, f64)> {
    points
        .iter()
        .filter(|point| point.scale.as_deref() == scale)
        .map(|point| (correction.at(point.indicated_n), point.reference_n))
        .collect()
}

/// In the order of their first use.
pub fn scales(points: &[Point]) -> Vec<&str> {
    let mut names = Vec::new();
    for name in points.iter().filter_map(|point| point.scale.as_deref()) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names
}

#[derive(Debug, Clone, PartialEq)]
pub struct Assessment {
    pub points: Vec<(f64, f64)>,
    pub fit: Fit,
    /// The mean coefficient of variation at the loads that were repeated.
    pub precision_pct: Option<f64>,
    /// The mean of indicated over reference.
    pub accuracy_pct: Option<f64>,
    pub relative_error_pct: Option<f64>,
    pub class: Result<f64, Error>,
}

fn class(levels: &[Vec<f64>], unloaded_error_pct: f64, resolution_pct: f64) -> Result<f64, Error> {
    if levels
        .iter()
        .filter(|level| level.len() >= FEWEST_SERIES)
        .count()
        < FEWEST_LEVELS
    {
        return Err(msg!("calibration.too_few").into());
    }
    let worst_of = |recoveries: &Vec<f64>| {
        let spread = recoveries.iter().copied().fold(f64::MIN, f64::max)
            - recoveries.iter().copied().fold(f64::MAX, f64::min);
        Spread::of(recoveries.iter().copied())
            .map_or(0.0, |all| (all.mean - 100.0).abs().max(spread))
    };
    let worst = levels.iter().map(worst_of).fold(
        (10.0 * unloaded_error_pct).max(2.0 * resolution_pct),
        f64::max,
    );
    Ok(CLASSES
        .into_iter()
        .find(|class| worst <= class + 1e-9)
        .ok_or_else(|| msg!("calibration.no_class"))?)
}

impl Assessment {
    /// Takes indicated and reference, and the indicator's step in the same unit.
    pub fn of(points: Vec<(f64, f64)>, resolution: Option<f64>) -> Result<Self, Error> {
        let fit = Fit::of(&points)
            .filter(|fit| fit.points >= 3)
            .ok_or_else(|| msg!("calibration.no_line"))?;
        let range = points.iter().map(|point| point.1).fold(0.0, f64::max);
        let mut loaded: Vec<(f64, f64)> = points
            .iter()
            .copied()
            .filter(|point| point.1 > 0.01 * range)
            .collect();
        loaded.sort_by(|a, b| a.1.total_cmp(&b.1));
        let recovery = |(indicated, reference): &(f64, f64)| 100.0 * indicated / reference;
        let levels = || loaded.chunk_by(|a, b| b.1 <= a.1 * (1.0 + SAME_LEVEL));
        let mean = |values: Vec<f64>| Spread::of(values).map(|spread| spread.mean);
        let classed: Vec<Vec<f64>> = levels()
            .filter(|level| level[0].1 >= 0.2 * (1.0 - SAME_LEVEL) * range)
            .map(|level| level.iter().map(recovery).collect())
            .collect();
        let unloaded_error = points
            .iter()
            .filter(|point| point.1 == 0.0)
            .map(|point| point.0.abs())
            .fold(0.0, f64::max);
        Ok(Self {
            fit,
            precision_pct: mean(
                levels()
                    .filter_map(|level| Spread::of(level.iter().map(recovery))?.cv_pct())
                    .collect(),
            ),
            accuracy_pct: mean(loaded.iter().map(recovery).collect()),
            relative_error_pct: mean(
                loaded
                    .iter()
                    .map(|point| (recovery(point) - 100.0).abs())
                    .collect(),
            ),
            class: class(
                &classed,
                100.0 * unloaded_error / range,
                100.0 * resolution.unwrap_or(0.0) / (0.2 * range),
            ),
            points,
        })
    }

    pub fn residuals(&self) -> impl Iterator<Item = f64> {
        self.points
            .iter()
            .map(|(indicated, reference)| reference - self.fit.line.at(*indicated))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::input;

    fn runs(gains: &[f64]) -> Vec<(f64, f64)> {
        gains
            .iter()
            .flat_map(|gain| {
                [20.0, 40.0, 60.0, 80.0, 100.0].map(|reference| (reference * gain, reference))
            })
            .collect()
    }

    #[test]
    fn a_perfect_line_earns_no_class_by_itself() {
        let class = |points: Vec<(f64, f64)>, resolution: f64| {
            Assessment::of(points, Some(resolution)).unwrap().class.ok()
        };
        assert_eq!(class(runs(&[1.0]), 0.01), None);
        assert_eq!(class(runs(&[0.96; 3]), 0.01), None);
        assert_eq!(class(runs(&[1.001, 1.002, 1.003]), 0.01), Some(0.5));
        assert_eq!(class(runs(&[0.992, 1.0, 1.008]), 0.01), Some(2.0));
        assert_eq!(class(runs(&[1.0; 3]), 0.1), Some(1.0));
        assert_eq!(
            class([runs(&[1.0; 3]), vec![(0.25, 0.0)]].concat(), 0.01),
            Some(3.0)
        );
    }

    #[test]
    fn precision_accuracy_and_error_are_means_over_the_loads() {
        let found = Assessment::of(runs(&[0.97, 0.98, 0.99]), None).unwrap();
        let figures = [
            found.precision_pct,
            found.accuracy_pct,
            found.relative_error_pct,
        ]
        .map(|figure| input::rounded(figure.unwrap(), 3));
        assert_eq!(figures, [1.02, 98.0, 2.0]);
    }
}
