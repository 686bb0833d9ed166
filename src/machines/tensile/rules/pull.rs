//! A test on the shop's own machine, from its raw samples.

use serde::{Deserialize, Serialize};

use super::Curve;
use super::curve::{Deformation, Load};
use crate::base::error::Error;
use crate::base::quantities::{Millimetres, Newtons};
use crate::domain::specimen::{Geometry, Section};
use crate::records::machines::tensile::{Sample, Test};

/// A pull that never passes this share of the capacity pulled nothing.
const LOADED_SHARE: f64 = 0.002;
/// The specimen has broken when the load falls under this share of its peak.
const BROKEN_SHARE: f64 = 0.1;
/// It had not, if the load comes back to this share.
const RECOVERED_SHARE: f64 = 0.5;
/// The grips are coming back together when they are this far short of their furthest.
const RETURN_TRAVEL: Millimetres = Millimetres(0.05);

/// A test with its samples, or why they cannot be read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pull {
    pub test: Test,
    pub samples: Result<Vec<Sample>, Error>,
}

/// The samples with tare, calibration and compliance applied. `None` if there is no sample.
pub fn curve_of(test: &Test, samples: &[Sample]) -> Option<Curve> {
    let setup = &test.setup;
    let start = samples.first()?.extension_mm;
    let times = samples.iter().map(|sample| sample.time_s.0);
    let forces = samples.iter().map(|sample| setup.true_force(sample).0);
    let extensions = samples.iter().map(|sample| (sample.extension_mm - start).0);
    let before_test = Geometry {
        area_mm2: setup.specimen.section.map(Section::area),
        gauge_length_mm: setup.specimen.gauge_length_mm,
        ..Geometry::default()
    };
    let mut curve = Curve {
        time_s: Some(times.collect()),
        load: Load::ForceN(forces.collect()),
        deformation: Deformation::ExtensionMm(extensions.collect()),
        from_grip_travel: true,
        geometry: before_test.or(test.measured),
    };
    curve.correct_for_compliance(setup.compliance_mm_per_kn);
    Some(curve)
}

/// Follows a pull sample by sample, to say when the specimen has broken.
#[derive(Debug, Clone, Copy)]
pub struct BreakDetector {
    pub peak: Newtons,
    pub is_broken: bool,
    capacity: Newtons,
    furthest: Millimetres,
}

impl BreakDetector {
    pub fn new(capacity: Newtons) -> Self {
        Self {
            peak: Newtons::ZERO,
            is_broken: false,
            capacity,
            furthest: Millimetres::ZERO,
        }
    }

    pub fn was_loaded(&self) -> bool {
        self.peak > self.capacity * LOADED_SHARE
    }

    pub fn update(&mut self, force: Newtons, extension: Millimetres) {
        // A load that goes while the grips come back together was taken off, not broken.
        let is_returning = extension < self.furthest - RETURN_TRAVEL;
        self.peak = self.peak.max(force);
        self.furthest = self.furthest.max(extension);
        let has_fallen = self.was_loaded() && force < self.peak * BROKEN_SHARE;
        let stays_broken = self.is_broken && force < self.peak * RECOVERED_SHARE;
        self.is_broken = (has_fallen && !is_returning) || stays_broken;
    }
}
