//! From a curve to its results. What the data cannot give is absent, with the reason.

mod course;
mod elastic;
#[cfg(test)]
mod tests;
mod yielding;

use std::collections::BTreeMap;

use self::course::{Course, End};
pub use self::elastic::Elastic;
use super::{Curve, Quantity};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::rounded;
use crate::domain::specimen::Method;
use crate::records::machines::tensile::Window;

/// Strain and stress.
type Point = (f64, f64);
type Found = Result<f64, Error>;

pub const PROOF_OFFSET: f64 = 0.002;
const PROPORTIONAL_OFFSET: f64 = 0.000_05;
const ELASTIC_OFFSET: f64 = 0.000_2;

#[derive(Debug, Clone, PartialEq)]
pub struct Analysis {
    pub method: Method,
    /// Only the quantities that the method has.
    pub results: BTreeMap<Quantity, Found>,
    pub elastic: Option<Elastic>,
    /// Where results lie on the curve, with strain as it was recorded.
    pub marks: BTreeMap<Quantity, Point>,
    /// The samples up to fracture.
    pub samples_used: usize,
    pub warnings: Vec<Text>,
    /// Choices that the method made, with nothing wrong.
    pub notes: Vec<Text>,
}

/// An extensometer that was taken off, or has run out of travel, repeats its last value.
fn without_stuck_end(mut strain: Vec<f64>) -> Vec<f64> {
    let last = strain.iter().rev().copied().find(|value| value.is_finite());
    let stuck = strain
        .iter()
        .rev()
        .take_while(|value| !value.is_finite() || Some(**value) == last)
        .count();
    let longest_before = strain[..strain.len() - stuck]
        .chunk_by(|a, b| a == b)
        .skip(1)
        .map(<[f64]>::len)
        .max()
        .unwrap_or(0);
    if stuck > (strain.len() / 50).max(10).max(3 * longest_before) {
        let kept = strain.len() - stuck + 1;
        strain[kept..].fill(f64::NAN);
    }
    strain
}

impl Analysis {
    pub fn of(curve: &Curve, method: Method, window: Option<Window>) -> Self {
        let course = Course::of(curve.loads(), curve.stretches());
        let used = course.last + 1;
        let mut analysis = Self {
            method,
            results: BTreeMap::new(),
            elastic: None,
            marks: BTreeMap::new(),
            samples_used: used,
            warnings: course.warnings(),
            notes: (course.end == End::StoppedFalling)
                .then(|| msg!("tensile.stopped_falling"))
                .into_iter()
                .collect(),
        };
        let stress = curve
            .stress_mpa()
            .ok_or_else(|| Error::from(msg!("tensile.no_area")));
        let strain = curve.strain().map(|mut strain| {
            strain.truncate(used);
            without_stuck_end(strain)
        });
        let strain = strain.ok_or_else(|| match curve.stretches() {
            Some(_) => Error::from(msg!("tensile.no_gauge")),
            None => Error::from(msg!("tensile.no_strain")),
        });
        let sample = |values: &Result<Vec<f64>, Error>, index: Result<usize, Error>| -> Found {
            let ended = || msg!("tensile.strain_ended");
            Ok(values
                .as_ref()
                .map_err(Error::clone)?
                .get(index?)
                .copied()
                .filter(|value| value.is_finite())
                .ok_or_else(ended)?)
        };
        let fracture = || {
            if course.end.is_fracture() {
                Ok(course.last)
            } else {
                Err(Error::from(msg!("tensile.no_fracture")))
            }
        };
        let pairs = |count: usize| -> Result<Vec<Point>, Error> {
            let (stress, strain) = (
                stress.as_ref().map_err(Error::clone)?,
                strain.as_ref().map_err(Error::clone)?,
            );
            Ok(strain
                .iter()
                .copied()
                .zip(stress.iter().copied())
                .take(count)
                .filter(|point| point.0.is_finite())
                .collect())
        };
        let rm = sample(&stress, Ok(course.peak));
        analysis.results.extend([
            (
                Quantity::MaxForce,
                sample(
                    &curve
                        .force_n()
                        .ok_or_else(|| Error::from(msg!("tensile.no_area"))),
                    Ok(course.peak),
                ),
            ),
            (Quantity::Rm, rm.clone()),
            (Quantity::BreakingStrength, sample(&stress, fracture())),
        ]);

        let first_loading = pairs(course.first_loading_end + 1);
        let elastic = first_loading
            .clone()
            .and_then(|points| elastic::find(&points, rm.clone()?, method, window));
        analysis.find_yield(
            first_loading.as_deref().unwrap_or_default(),
            &elastic,
            course.end == End::Unloaded,
        );
        let origin = elastic.as_ref().map(Elastic::origin).map_err(Error::clone);
        for (mark, total, plastic, index) in [
            (
                Quantity::Rm,
                Quantity::StrainAtPeak,
                Quantity::PlasticStrainAtPeak,
                Ok(course.peak),
            ),
            (
                Quantity::BreakingStrength,
                Quantity::StrainAtBreak,
                Quantity::PlasticStrainAtBreak,
                fracture(),
            ),
        ] {
            let point = sample(&strain, index.clone())
                .and_then(|strain| Ok((strain, sample(&stress, index)?)));
            analysis
                .marks
                .extend(point.clone().map(|point| (mark, point)));
            analysis.results.insert(
                total,
                point
                    .clone()
                    .and_then(|point| Ok(100.0 * (point.0 - origin.clone()?))),
            );
            analysis.results.insert(
                plastic,
                point.and_then(|point| Ok(100.0 * elastic.clone()?.plastic_strain(point).max(0.0))),
            );
        }
        let area_under = |points: Vec<Point>| {
            points
                .windows(2)
                .map(|pair| (pair[1].0 - pair[0].0) * pair[0].1.midpoint(pair[1].1))
                .sum()
        };
        let toughness = if course.cyclic {
            Err(Error::from(msg!("tensile.was_cyclic")))
        } else {
            sample(&strain, fracture()).and_then(|_| pairs(used).map(area_under))
        };
        analysis.results.insert(Quantity::Toughness, toughness);
        analysis.add_measured(curve);
        analysis.elastic = elastic.ok();
        analysis.warn(curve);
        analysis
    }

    fn find_yield(&mut self, points: &[Point], elastic: &Result<Elastic, Error>, unloaded: bool) {
        let mut put = |quantity: Quantity, find: &dyn Fn(&Elastic) -> Result<Point, Error>| {
            let point = elastic.as_ref().map_err(Error::clone).and_then(find);
            self.marks
                .extend(point.clone().map(|point| (quantity, point)));
            self.results.insert(quantity, point.map(|point| point.1));
        };
        put(Quantity::Rp02, &|elastic| {
            yielding::proof(points, elastic, PROOF_OFFSET)
        });
        put(Quantity::ProportionalLimit, &|elastic| {
            yielding::limit(points, elastic, PROPORTIONAL_OFFSET)
        });
        put(Quantity::ElasticLimit, &|elastic| {
            yielding::limit(points, elastic, ELASTIC_OFFSET)
        });
        match self.method {
            Method::Metal => {
                put(Quantity::ReH, &|elastic| {
                    yielding::yield_point(points, elastic).map(|[upper, _]| upper)
                });
                put(Quantity::ReL, &|elastic| {
                    yielding::yield_point(points, elastic).map(|[_, lower]| lower)
                });
            }
            Method::Plastic => put(Quantity::YieldStress, &|elastic| {
                Ok(yielding::first_maximum(points, elastic)
                    .filter(|_| !unloaded)
                    .ok_or_else(yielding::no_drop)?)
            }),
            Method::Composite => {}
        }
        let modulus = elastic
            .as_ref()
            .map(|elastic| elastic.fit.line.slope)
            .map_err(Error::clone);
        let strength = self
            .value(Quantity::ReH)
            .map_or_else(|| self.results[&Quantity::Rp02].clone(), Ok);
        self.results.insert(
            Quantity::Resilience,
            strength.and_then(|strength| Ok(strength.powi(2) / (2.0 * modulus.clone()?))),
        );
        self.results.insert(Quantity::Modulus, modulus);
    }

    fn add_measured(&mut self, Curve { geometry, .. }: &Curve) {
        let change_pct = |after: Option<f64>, before: Option<f64>| {
            after
                .zip(before)
                .map(|(after, before)| 100.0 * (after / before - 1.0))
                .ok_or_else(|| Error::from(msg!("tensile.not_measured")))
        };
        self.results.insert(
            Quantity::MeasuredElongation,
            change_pct(geometry.final_length_mm, geometry.gauge_length_mm),
        );
        self.results.insert(
            Quantity::ReductionOfArea,
            change_pct(geometry.final_area_mm2, geometry.area_mm2).map(|change| -change),
        );
    }

    fn warn(&mut self, curve: &Curve) {
        let Some(elastic) = &self.elastic else {
            let why = self
                .results
                .get(&Quantity::Modulus)
                .and_then(|found| found.clone().err());
            return self
                .warnings
                .extend(why.map(|why| msg!("tensile.no_modulus", why = why)));
        };
        if curve.from_grip_travel {
            self.warnings.push(msg!("tensile.apparent"));
        }
        if elastic.fit.r_squared < elastic::GOOD_FIT {
            self.warnings.push(msg!(
                "tensile.poor_fit",
                n = rounded(elastic.fit.r_squared, 5)
            ));
        }
        self.notes
            .extend(elastic.moved.then(|| msg!("tensile.window_moved")));
    }

    pub fn value(&self, quantity: Quantity) -> Option<f64> {
        self.results.get(&quantity)?.as_ref().ok().copied()
    }
}
