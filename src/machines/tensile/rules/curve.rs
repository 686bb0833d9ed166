//! A recorded pull, in newtons and millimetres, whichever machine it came from.

use crate::domain::specimen::Geometry;

/// How much longer the specimen became. A sample that is missing is NaN.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Stretch {
    #[default]
    Unknown,
    Strain(Vec<f64>),
    ExtensionMm(Vec<f64>),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Load {
    ForceN(Vec<f64>),
    StressMpa(Vec<f64>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    pub time_s: Option<Vec<f64>>,
    pub load: Load,
    pub stretch: Stretch,
    /// The stretch includes that of the machine and the grips.
    pub from_grip_travel: bool,
    pub geometry: Geometry,
}

fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

impl Curve {
    /// In whichever unit it was recorded.
    pub fn loads(&self) -> &[f64] {
        let (Load::ForceN(values) | Load::StressMpa(values)) = &self.load;
        values
    }

    pub fn force_n(&self) -> Option<Vec<f64>> {
        match &self.load {
            Load::ForceN(force) => Some(force.clone()),
            Load::StressMpa(stress) => Some(scaled(stress, self.geometry.area_mm2?)),
        }
    }

    pub fn stress_mpa(&self) -> Option<Vec<f64>> {
        match &self.load {
            Load::ForceN(force) => Some(scaled(force, 1.0 / self.geometry.area_mm2?)),
            Load::StressMpa(stress) => Some(stress.clone()),
        }
    }

    pub fn extension_mm(&self) -> Option<Vec<f64>> {
        match &self.stretch {
            Stretch::Unknown => None,
            Stretch::Strain(strain) => Some(scaled(strain, self.geometry.gauge_length_mm?)),
            Stretch::ExtensionMm(extension) => Some(extension.clone()),
        }
    }

    pub fn strain(&self) -> Option<Vec<f64>> {
        match &self.stretch {
            Stretch::Unknown => None,
            Stretch::Strain(strain) => Some(strain.clone()),
            Stretch::ExtensionMm(extension) => {
                Some(scaled(extension, 1.0 / self.geometry.gauge_length_mm?))
            }
        }
    }

    /// In whichever unit it was recorded.
    pub fn stretches(&self) -> Option<&[f64]> {
        match &self.stretch {
            Stretch::Unknown => None,
            Stretch::Strain(values) | Stretch::ExtensionMm(values) => Some(values),
        }
    }

    /// Takes the machine's own stretch out of grip travel. Gives whether it could.
    pub fn allow_for_compliance(&mut self, mm_per_kn: f64) -> bool {
        let (Some(force), Some(extension), true) =
            (self.force_n(), self.extension_mm(), self.from_grip_travel)
        else {
            return false;
        };
        self.stretch = Stretch::ExtensionMm(
            extension
                .iter()
                .zip(force)
                .map(|(travel, force)| travel - mm_per_kn * force / 1000.0)
                .collect(),
        );
        true
    }
}

/// About `most` of the points, keeping the lowest and the highest of each stretch so that no peak is lost.
pub fn thinned(points: &[(f64, f64)], most: usize) -> Vec<(f64, f64)> {
    if points.len() <= most {
        return points.to_vec();
    }
    let mut kept = Vec::new();
    for chunk in points.chunks((2 * points.len()).div_ceil(most)) {
        let by_height = |a: &usize, b: &usize| chunk[*a].1.total_cmp(&chunk[*b].1);
        let mut places = [
            (0..chunk.len()).min_by(by_height),
            (0..chunk.len()).max_by(by_height),
        ];
        places.sort();
        kept.extend(places.into_iter().flatten().map(|place| chunk[place]));
    }
    kept.extend(points.last());
    kept
}
