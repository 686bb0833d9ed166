//! The results of a test, with their names and units.

use crate::base::input::significant;
use crate::base::quantities::NEWTONS_PER_KGF;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    MaxForce,
    Rm,
    Modulus,
    Rp02,
    ReH,
    ReL,
    YieldStress,
    ProportionalLimit,
    ElasticLimit,
    BreakingStrength,
    StrainAtPeak,
    PlasticStrainAtPeak,
    StrainAtBreak,
    PlasticStrainAtBreak,
    MeasuredElongation,
    ReductionOfArea,
    Resilience,
    Toughness,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Units {
    /// N and MPa
    #[default]
    #[value(alias = "n", alias = "mpa")]
    Si,
    /// kgf and kgf/mm²
    Kgf,
}

impl Units {
    /// The unit, and what a value in newtons is multiplied by.
    pub fn force(self) -> (&'static str, f64) {
        if self == Self::Si {
            ("N", 1.0)
        } else {
            ("kgf", 1.0 / NEWTONS_PER_KGF)
        }
    }

    pub fn stress(self) -> (&'static str, f64) {
        (
            if self == Self::Si { "MPa" } else { "kgf/mm²" },
            self.force().1,
        )
    }

    pub fn other(self) -> Self {
        if self == Self::Si {
            Self::Kgf
        } else {
            Self::Si
        }
    }
}

impl Quantity {
    /// With the names that programs get.
    pub const ALL: [(Self, &str); 18] = [
        (Self::MaxForce, "max_force_n"),
        (Self::Rm, "rm_mpa"),
        (Self::Modulus, "modulus_mpa"),
        (Self::Rp02, "rp02_mpa"),
        (Self::ReH, "reh_mpa"),
        (Self::ReL, "rel_mpa"),
        (Self::YieldStress, "yield_stress_mpa"),
        (Self::ProportionalLimit, "proportional_limit_mpa"),
        (Self::ElasticLimit, "elastic_limit_mpa"),
        (Self::BreakingStrength, "breaking_strength_mpa"),
        (Self::StrainAtPeak, "strain_at_peak_pct"),
        (Self::PlasticStrainAtPeak, "plastic_strain_at_peak_pct"),
        (Self::StrainAtBreak, "strain_at_break_pct"),
        (Self::PlasticStrainAtBreak, "plastic_strain_at_break_pct"),
        (Self::MeasuredElongation, "measured_elongation_pct"),
        (Self::ReductionOfArea, "reduction_of_area_pct"),
        (Self::Resilience, "resilience_mj_m3"),
        (Self::Toughness, "toughness_mj_m3"),
    ];

    pub fn key(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn label(self) -> String {
        match self {
            Self::MaxForce => t!("result.max_force"),
            Self::Rm => t!("result.rm"),
            Self::Modulus => t!("result.modulus"),
            Self::Rp02 => t!("result.rp02"),
            Self::ReH => t!("result.reh"),
            Self::ReL => t!("result.rel"),
            Self::YieldStress => t!("result.yield"),
            Self::ProportionalLimit => t!("result.proportional"),
            Self::ElasticLimit => t!("result.elastic"),
            Self::BreakingStrength => t!("result.breaking"),
            Self::StrainAtPeak => t!("result.agt"),
            Self::PlasticStrainAtPeak => t!("result.ag"),
            Self::StrainAtBreak => t!("result.at"),
            Self::PlasticStrainAtBreak => t!("result.a"),
            Self::MeasuredElongation => t!("result.measured"),
            Self::ReductionOfArea => t!("result.z"),
            Self::Resilience => t!("result.resilience"),
            Self::Toughness => t!("result.toughness"),
        }
    }

    pub fn unit(self, units: Units) -> (&'static str, f64) {
        match self.key().rsplit('_').next() {
            Some("n") => units.force(),
            Some("mpa") => units.stress(),
            Some("pct") => ("%", 1.0),
            _ => ("MJ/m³", 1.0),
        }
    }

    pub fn digits(self, value: f64, units: Units) -> String {
        significant(value * self.unit(units).1, 4)
    }
}
