//! A curve as engineering stress over strain.

use super::Absence;
use crate::machines::tensile::rules::Curve;

/// A strain that repeats to the end is stuck if it does so for more than this many samples,
const MIN_STUCK_SAMPLES: usize = 10;
/// for more than one in this many of all samples,
const STUCK_DIVISOR: usize = 50;
/// and for this many times as long as any value before it.
const STUCK_FACTOR: usize = 3;

/// A place on the curve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    /// A ratio, as it was recorded: with no correction for the toe.
    pub strain: f64,
    /// In megapascals.
    pub stress: f64,
}

impl Point {
    /// The point that lies `share` of the way to another.
    pub(super) fn towards(self, other: Self, share: f64) -> Self {
        Self {
            strain: self.strain + share * (other.strain - self.strain),
            stress: self.stress + share * (other.stress - self.stress),
        }
    }
}

impl From<Point> for (f64, f64) {
    fn from(point: Point) -> Self {
        (point.strain, point.stress)
    }
}

/// The two series, or why either cannot be had.
pub struct StressStrain {
    stress: Result<Vec<f64>, Absence>,
    /// NaN where a reading is missing or stuck.
    strain: Result<Vec<f64>, Absence>,
}

/// The index of a sample, or why the curve has no such sample.
pub type SampleIndex = Result<usize, Absence>;

impl StressStrain {
    /// Strain is taken from the first `count` samples only.
    pub fn of(curve: &Curve, count: usize) -> Self {
        let strain = match curve.strain() {
            Some(mut strain) => {
                strain.truncate(count);
                blank_stuck_end(&mut strain);
                Ok(strain)
            }
            None if curve.deformations().is_some() => Err(Absence::NoGaugeLength),
            None => Err(Absence::NoStrain),
        };
        Self {
            stress: curve.stress_mpa().ok_or(Absence::NoArea),
            strain,
        }
    }

    fn stresses(&self) -> Result<&[f64], Absence> {
        self.stress.as_deref().map_err(|why| *why)
    }

    fn strains(&self) -> Result<&[f64], Absence> {
        self.strain.as_deref().map_err(|why| *why)
    }

    pub fn stress_at(&self, index: SampleIndex) -> Result<f64, Absence> {
        finite_at(self.stresses()?, index?)
    }

    pub fn strain_at(&self, index: SampleIndex) -> Result<f64, Absence> {
        finite_at(self.strains()?, index?)
    }

    pub fn point_at(&self, index: SampleIndex) -> Result<Point, Absence> {
        Ok(Point {
            strain: self.strain_at(index)?,
            stress: self.stress_at(index)?,
        })
    }

    /// Of the samples up to and including `last`, those that have a strain.
    pub fn points_through(&self, last: usize) -> Result<Vec<Point>, Absence> {
        let samples = self.stresses()?.iter().zip(self.strains()?);
        Ok(samples
            .take(last + 1)
            .map(|(&stress, &strain)| Point { strain, stress })
            .filter(|point| point.strain.is_finite())
            .collect())
    }
}

pub fn finite_at(values: &[f64], index: usize) -> Result<f64, Absence> {
    match values.get(index) {
        Some(value) if value.is_finite() => Ok(*value),
        _ => Err(Absence::StrainEnded),
    }
}

/// An extensometer that was taken off, or has run out of travel, repeats its last value.
fn blank_stuck_end(strain: &mut [f64]) {
    let last_value = strain.iter().rfind(|value| value.is_finite());
    let stuck_count = strain
        .iter()
        .rev()
        .take_while(|value| !value.is_finite() || Some(*value) == last_value)
        .count();
    let stuck_from = strain.len() - stuck_count;
    // The first run of equal values is the wait before the test.
    let longest_run_before = strain[..stuck_from]
        .chunk_by(|a, b| a == b)
        .skip(1)
        .map(<[f64]>::len)
        .max()
        .unwrap_or(0);
    let longest_honest_run = MIN_STUCK_SAMPLES
        .max(strain.len() / STUCK_DIVISOR)
        .max(STUCK_FACTOR * longest_run_before);
    if stuck_count > longest_honest_run {
        strain[stuck_from + 1..].fill(f64::NAN);
    }
}
