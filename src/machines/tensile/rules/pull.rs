//! A test on the shop's own machine, from its raw samples.

use serde::{Deserialize, Serialize};

use super::Curve;
use super::curve::{Load, Stretch};
use crate::base::error::Error;
use crate::domain::specimen::Geometry;
use crate::records::machines::tensile::{Sample, Setup, Test};

pub const MAX_SAMPLES: usize = 500_000;
/// A pull that never passes this share of the capacity pulled nothing.
pub const LOADED_SHARE: f64 = 0.002;

impl Test {
    /// Nothing if there is no sample.
    pub fn curve(&self, samples: &[Sample]) -> Option<Curve> {
        let (
            Setup {
                specimen,
                compliance_mm_per_kn,
                ..
            },
            first,
        ) = (&self.setup, samples.first()?);
        let mut curve = Curve {
            time_s: Some(samples.iter().map(|sample| sample.time_s).collect()),
            load: Load::ForceN(
                samples
                    .iter()
                    .map(|sample| self.setup.force_n(sample))
                    .collect(),
            ),
            stretch: Stretch::ExtensionMm(
                samples
                    .iter()
                    .map(|sample| sample.extension_mm - first.extension_mm)
                    .collect(),
            ),
            from_grip_travel: true,
            geometry: Geometry {
                area_mm2: specimen.section.map(|section| section.area_mm2()),
                gauge_length_mm: specimen.gauge_length_mm,
                ..Geometry::default()
            }
            .or(self.measured),
        };
        curve.allow_for_compliance(*compliance_mm_per_kn);
        Some(curve)
    }
}

/// A test with its samples, or why they cannot be had.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pull {
    pub test: Test,
    pub samples: Result<Vec<Sample>, Error>,
}

/// Follows a pull sample by sample, to say when the specimen has broken.
#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    pub peak_n: f64,
    pub broken: bool,
    furthest_mm: f64,
}

impl Progress {
    pub fn follow(&mut self, force_n: f64, extension_mm: f64, capacity_n: f64) {
        self.peak_n = self.peak_n.max(force_n);
        // A load that goes while the grips come back together was taken off, not broken.
        let returning = extension_mm < self.furthest_mm - 0.05;
        self.furthest_mm = self.furthest_mm.max(extension_mm);
        let fallen = self.peak_n > LOADED_SHARE * capacity_n && force_n < 0.1 * self.peak_n;
        self.broken = (fallen && !returning) || (self.broken && force_n < 0.5 * self.peak_n);
    }
}
