//! From a curve to its results. What the data cannot give is absent, with the reason.
//!
//! 1. `load_history` finds the peak and the end of the test, from the load.
//! 2. `stress_strain` turns the samples up to that end into points.
//! 3. `modulus` chooses a window on the first loading, in which `elastic` fits a line.
//! 4. `yielding` finds where the points leave that line.

mod absence;
mod elastic;
mod load_history;
mod modulus;
mod stress_strain;
#[cfg(test)]
mod tests;
mod yielding;

use std::collections::BTreeMap;

pub use self::absence::Absence;
pub use self::elastic::ElasticLine;
use self::load_history::{End, LoadHistory};
pub use self::stress_strain::Point;
use self::stress_strain::{StressStrain, finite_at};
use super::{Curve, Property};
use crate::base::error::UserError;
use crate::base::i18n::Text;
use crate::base::input::rounded;
use crate::domain::specimen::{Geometry, Method};
use crate::records::machines::tensile::Window;

/// The plastic strains that define Rp0.2, the proportional limit and the elastic limit.
pub const PROOF_OFFSET: f64 = 0.002;
const PROPORTIONAL_OFFSET: f64 = 0.000_05;
const ELASTIC_OFFSET: f64 = 0.000_2;

/// A value, or why the curve cannot give it.
type Found<T> = Result<T, Absence>;

/// All that was found from one curve.
#[derive(Debug, Clone, PartialEq)]
pub struct Analysis {
    pub method: Method,
    /// Only the properties that the method has.
    pub results: BTreeMap<Property, Found<f64>>,
    pub elastic: Option<ElasticLine>,
    /// Where the strengths lie on the curve.
    pub marks: BTreeMap<Property, Point>,
    /// The number of samples up to fracture.
    pub samples_used: usize,
    pub warnings: Vec<Text>,
    /// Choices that the method made, with nothing wrong.
    pub notes: Vec<Text>,
}

impl Analysis {
    /// With no `window`, the method chooses one.
    pub fn of(curve: &Curve, method: Method, window: Option<Window>) -> Self {
        let history = LoadHistory::of(curve.loads(), curve.deformations());
        let samples_used = history.last + 1;
        let samples = StressStrain::of(curve, samples_used);

        let first_loading = samples.points_through(history.first_loading_end);
        let line = match (&first_loading, samples.stress_at(Ok(history.peak))) {
            (Ok(points), Ok(peak)) => modulus::find_line(points, peak, method, window),
            (&Err(why), _) | (_, Err(why)) => Err(why),
        };

        let mut analysis = Self {
            method,
            results: BTreeMap::new(),
            elastic: line.ok(),
            marks: BTreeMap::new(),
            samples_used,
            warnings: history.warnings(),
            notes: Vec::new(),
        };
        if history.end == End::StoppedFalling {
            analysis.notes.push(msg!("tensile.stopped_falling"));
        }
        analysis.add_peak(curve, &samples, &history, line);
        analysis.add_fracture(&samples, &history, line);
        analysis.add_yield(&first_loading.unwrap_or_default(), history.end, line);
        analysis.add_modulus(curve, line);
        analysis.add_measured(curve.geometry);
        analysis
    }

    pub fn value(&self, property: Property) -> Option<f64> {
        self.results.get(&property)?.ok()
    }

    /// The recorded strain from which strains are counted.
    pub fn strain_origin(&self) -> f64 {
        self.elastic.map_or(0.0, |line| line.origin())
    }

    fn set(&mut self, property: Property, value: Found<f64>) {
        self.results.insert(property, value);
    }

    fn mark(&mut self, property: Property, point: Found<Point>) {
        if let Ok(point) = point {
            self.marks.insert(property, point);
        }
    }

    /// For a strength that is the stress at a point.
    fn set_and_mark(&mut self, property: Property, point: Found<Point>) {
        self.set(property, point.map(|point| point.stress));
        self.mark(property, point);
    }

    fn add_peak(
        &mut self,
        curve: &Curve,
        samples: &StressStrain,
        history: &LoadHistory,
        line: Found<ElasticLine>,
    ) {
        let force = match curve.force_n() {
            Some(forces) => finite_at(&forces, history.peak),
            None => Err(Absence::NoArea),
        };
        let point = samples.point_at(Ok(history.peak));
        self.set(Property::MaxForce, force);
        self.set(Property::Rm, samples.stress_at(Ok(history.peak)));
        self.mark(Property::Rm, point);
        self.set(Property::StrainAtPeak, total_strain_pct(point, line));
        self.set(
            Property::PlasticStrainAtPeak,
            plastic_strain_pct(point, line),
        );
    }

    fn add_fracture(
        &mut self,
        samples: &StressStrain,
        history: &LoadHistory,
        line: Found<ElasticLine>,
    ) {
        let fracture = history.fracture().ok_or(Absence::NoFracture);
        let point = samples.point_at(fracture);
        self.set(Property::BreakingStrength, samples.stress_at(fracture));
        self.mark(Property::BreakingStrength, point);
        self.set(Property::StrainAtBreak, total_strain_pct(point, line));
        self.set(
            Property::PlasticStrainAtBreak,
            plastic_strain_pct(point, line),
        );
        self.set(Property::Toughness, toughness(samples, history));
    }

    /// `points` are those of the first loading.
    fn add_yield(&mut self, points: &[Point], end: End, line: Found<ElasticLine>) {
        let proof = line.and_then(|line| yielding::proof(points, &line, PROOF_OFFSET));
        let limit = |offset| yielding::limit(points, &line?, offset);
        self.set_and_mark(Property::Rp02, proof);
        self.set_and_mark(Property::ProportionalLimit, limit(PROPORTIONAL_OFFSET));
        self.set_and_mark(Property::ElasticLimit, limit(ELASTIC_OFFSET));

        let mut yield_strength = proof;
        match self.method {
            Method::Metal => {
                let found = line.and_then(|line| yielding::yield_point(points, &line));
                let upper = found.map(|found| found.upper);
                self.set_and_mark(Property::ReH, upper);
                self.set_and_mark(Property::ReL, found.map(|found| found.lower));
                yield_strength = upper.or(proof);
            }
            Method::Plastic => {
                let maximum = match line {
                    Ok(_) if end == End::Unloaded => Err(Absence::NoYieldDrop),
                    Ok(line) => yielding::first_maximum(points, &line),
                    Err(why) => Err(why),
                };
                self.set_and_mark(Property::YieldStress, maximum);
            }
            Method::Composite => {}
        }
        self.set(Property::Resilience, resilience(yield_strength, line));
    }

    /// The modulus, and what a reader should know about it.
    fn add_modulus(&mut self, curve: &Curve, line: Found<ElasticLine>) {
        self.set(Property::Modulus, line.map(|line| line.modulus().0));
        let line = match line {
            Ok(line) => line,
            Err(why) => {
                let warning = msg!("tensile.no_modulus", why = why.describe());
                self.warnings.push(warning);
                return;
            }
        };
        if curve.from_grip_travel {
            self.warnings.push(msg!("tensile.apparent"));
        }
        if line.fit.r_squared < modulus::GOOD_FIT {
            let r_squared = rounded(line.fit.r_squared, 5);
            self.warnings.push(msg!("tensile.poor_fit", n = r_squared));
        }
        if line.is_moved {
            self.notes.push(msg!("tensile.window_moved"));
        }
    }

    /// What was measured on the broken pieces.
    fn add_measured(&mut self, geometry: Geometry) {
        let elongation = match (geometry.gauge_length_mm, geometry.final_length_mm) {
            (Some(before), Some(after)) => Ok(growth_pct(after / before)),
            _ => Err(Absence::PiecesNotMeasured),
        };
        let reduction = match (geometry.area_mm2, geometry.final_area_mm2) {
            (Some(before), Some(after)) => Ok(-growth_pct(after / before)),
            _ => Err(Absence::PiecesNotMeasured),
        };
        self.set(Property::MeasuredElongation, elongation);
        self.set(Property::ReductionOfArea, reduction);
    }
}

fn growth_pct(ratio: f64) -> f64 {
    100.0 * (ratio - 1.0)
}

fn total_strain_pct(point: Found<Point>, line: Found<ElasticLine>) -> Found<f64> {
    Ok(100.0 * (point?.strain - line?.origin()))
}

fn plastic_strain_pct(point: Found<Point>, line: Found<ElasticLine>) -> Found<f64> {
    let point = point?;
    Ok(100.0 * line?.plastic_strain(point).max(0.0))
}

/// The elastic energy at the yield strength.
fn resilience(yield_point: Found<Point>, line: Found<ElasticLine>) -> Found<f64> {
    Ok(yield_point?.stress.powi(2) / (2.0 * line?.modulus().0))
}

/// The area under the curve up to the fracture.
fn toughness(samples: &StressStrain, history: &LoadHistory) -> Found<f64> {
    if history.is_cyclic {
        return Err(Absence::Cyclic);
    }
    // The strain readings must last until the fracture.
    samples.strain_at(history.fracture().ok_or(Absence::NoFracture))?;
    let points = samples.points_through(history.last)?;
    let trapezoids = points.windows(2).map(|pair| {
        let width = pair[1].strain - pair[0].strain;
        width * pair[0].stress.midpoint(pair[1].stress)
    });
    Ok(trapezoids.sum())
}
