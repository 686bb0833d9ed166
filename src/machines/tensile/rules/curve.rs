//! A recorded pull, in newtons and millimetres, whichever machine it came from.
//!
//! A series of samples is a `Vec<f64>` whose name gives its unit.

use crate::domain::specimen::Geometry;
use crate::records::machines::tensile::Compliance;

const NEWTONS_PER_KILONEWTON: f64 = 1000.0;

/// How much longer the specimen became. A sample that is missing is NaN.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Deformation {
    #[default]
    Unknown,
    Strain(Vec<f64>),
    ExtensionMm(Vec<f64>),
}

/// What the specimen bore. No sample is missing.
#[derive(Debug, Clone, PartialEq)]
pub enum Load {
    ForceN(Vec<f64>),
    StressMpa(Vec<f64>),
}

/// The samples of one specimen. Every series has the same length.
#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    pub time_s: Option<Vec<f64>>,
    pub load: Load,
    pub deformation: Deformation,
    /// The deformation includes that of the machine and the grips.
    pub from_grip_travel: bool,
    pub geometry: Geometry,
}

fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

impl Curve {
    /// In whichever unit they were recorded.
    pub fn loads(&self) -> &[f64] {
        match &self.load {
            Load::ForceN(values) | Load::StressMpa(values) => values,
        }
    }

    /// In whichever unit they were recorded.
    pub fn deformations(&self) -> Option<&[f64]> {
        match &self.deformation {
            Deformation::Unknown => None,
            Deformation::Strain(values) | Deformation::ExtensionMm(values) => Some(values),
        }
    }

    pub fn force_n(&self) -> Option<Vec<f64>> {
        match &self.load {
            Load::ForceN(force) => Some(force.clone()),
            Load::StressMpa(stress) => Some(scaled(stress, self.geometry.area_mm2?.0)),
        }
    }

    pub fn stress_mpa(&self) -> Option<Vec<f64>> {
        match &self.load {
            Load::ForceN(force) => Some(scaled(force, 1.0 / self.geometry.area_mm2?.0)),
            Load::StressMpa(stress) => Some(stress.clone()),
        }
    }

    pub fn extension_mm(&self) -> Option<Vec<f64>> {
        match &self.deformation {
            Deformation::Unknown => None,
            Deformation::Strain(strain) => Some(scaled(strain, self.geometry.gauge_length_mm?.0)),
            Deformation::ExtensionMm(extension) => Some(extension.clone()),
        }
    }

    pub fn strain(&self) -> Option<Vec<f64>> {
        match &self.deformation {
            Deformation::Unknown => None,
            Deformation::Strain(strain) => Some(strain.clone()),
            Deformation::ExtensionMm(extension) => {
                Some(scaled(extension, 1.0 / self.geometry.gauge_length_mm?.0))
            }
        }
    }

    /// Takes the machine's own stretch out of grip travel. Returns whether it could.
    pub fn correct_for_compliance(&mut self, compliance: Compliance) -> bool {
        if !self.from_grip_travel {
            return false;
        }
        let (Some(forces), Some(mut extensions)) = (self.force_n(), self.extension_mm()) else {
            return false;
        };
        for (extension, force) in extensions.iter_mut().zip(forces) {
            *extension -= compliance.0 * force / NEWTONS_PER_KILONEWTON;
        }
        self.deformation = Deformation::ExtensionMm(extensions);
        true
    }
}

/// About `limit` of a plot's points. Each chunk keeps its lowest and its highest, so no peak is lost.
pub fn downsample(points: &[(f64, f64)], limit: usize) -> Vec<(f64, f64)> {
    if points.len() <= limit {
        return points.to_vec();
    }
    let mut kept = Vec::new();
    for chunk in points.chunks((2 * points.len()).div_ceil(limit)) {
        let by_height = |a: &usize, b: &usize| chunk[*a].1.total_cmp(&chunk[*b].1);
        let lowest = (0..chunk.len()).min_by(by_height).unwrap_or(0);
        let highest = (0..chunk.len()).max_by(by_height).unwrap_or(0);
        kept.push(chunk[lowest.min(highest)]);
        kept.push(chunk[lowest.max(highest)]);
    }
    kept.extend(points.last());
    kept
}
