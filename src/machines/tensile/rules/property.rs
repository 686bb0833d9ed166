//! The properties that a test measures, with their names and units.

use crate::base::input::significant;
use crate::base::quantities::NEWTONS_PER_KGF;

/// Results are shown with this many significant digits.
pub const DIGITS: i32 = 4;

/// One result of a tensile test. Its value is in the unit that its [`key`](Self::key) ends in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Property {
    MaxForce,
    /// The tensile strength.
    Rm,
    Modulus,
    /// The proof strength at 0.2 % plastic strain.
    Rp02,
    /// The upper yield strength.
    ReH,
    /// The lower yield strength.
    ReL,
    /// Of a plastic.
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

/// The units in which forces and stresses are shown.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum UnitSystem {
    /// N and MPa
    #[default]
    #[value(alias = "n", alias = "mpa")]
    Si,
    /// kgf and kgf/mm²
    Kgf,
}

/// A unit in which a value is shown.
#[derive(Debug, Clone, Copy)]
pub struct DisplayUnit {
    pub name: &'static str,
    /// What the value is multiplied by.
    pub factor: f64,
}

impl DisplayUnit {
    const fn new(name: &'static str, factor: f64) -> Self {
        Self { name, factor }
    }
}

impl UnitSystem {
    pub fn force(self) -> DisplayUnit {
        match self {
            Self::Si => DisplayUnit::new("N", 1.0),
            Self::Kgf => DisplayUnit::new("kgf", 1.0 / NEWTONS_PER_KGF),
        }
    }

    pub fn stress(self) -> DisplayUnit {
        match self {
            Self::Si => DisplayUnit::new("MPa", 1.0),
            Self::Kgf => DisplayUnit::new("kgf/mm²", 1.0 / NEWTONS_PER_KGF),
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Si => Self::Kgf,
            Self::Kgf => Self::Si,
        }
    }
}

impl Property {
    pub const ALL: [Self; 18] = [
        Self::MaxForce,
        Self::Rm,
        Self::Modulus,
        Self::Rp02,
        Self::ReH,
        Self::ReL,
        Self::YieldStress,
        Self::ProportionalLimit,
        Self::ElasticLimit,
        Self::BreakingStrength,
        Self::StrainAtPeak,
        Self::PlasticStrainAtPeak,
        Self::StrainAtBreak,
        Self::PlasticStrainAtBreak,
        Self::MeasuredElongation,
        Self::ReductionOfArea,
        Self::Resilience,
        Self::Toughness,
    ];

    /// Its name in JSON and in exported tables.
    pub fn key(self) -> &'static str {
        match self {
            Self::MaxForce => "max_force_n",
            Self::Rm => "rm_mpa",
            Self::Modulus => "modulus_mpa",
            Self::Rp02 => "rp02_mpa",
            Self::ReH => "reh_mpa",
            Self::ReL => "rel_mpa",
            Self::YieldStress => "yield_stress_mpa",
            Self::ProportionalLimit => "proportional_limit_mpa",
            Self::ElasticLimit => "elastic_limit_mpa",
            Self::BreakingStrength => "breaking_strength_mpa",
            Self::StrainAtPeak => "strain_at_peak_pct",
            Self::PlasticStrainAtPeak => "plastic_strain_at_peak_pct",
            Self::StrainAtBreak => "strain_at_break_pct",
            Self::PlasticStrainAtBreak => "plastic_strain_at_break_pct",
            Self::MeasuredElongation => "measured_elongation_pct",
            Self::ReductionOfArea => "reduction_of_area_pct",
            Self::Resilience => "resilience_mj_m3",
            Self::Toughness => "toughness_mj_m3",
        }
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

    pub fn unit(self, units: UnitSystem) -> DisplayUnit {
        match self {
            Self::MaxForce => units.force(),
            Self::Rm
            | Self::Modulus
            | Self::Rp02
            | Self::ReH
            | Self::ReL
            | Self::YieldStress
            | Self::ProportionalLimit
            | Self::ElasticLimit
            | Self::BreakingStrength => units.stress(),
            Self::StrainAtPeak
            | Self::PlasticStrainAtPeak
            | Self::StrainAtBreak
            | Self::PlasticStrainAtBreak
            | Self::MeasuredElongation
            | Self::ReductionOfArea => DisplayUnit::new("%", 1.0),
            Self::Resilience | Self::Toughness => DisplayUnit::new("MJ/m³", 1.0),
        }
    }

    /// A value of this property as it is shown, without its unit.
    pub fn format(self, value: f64, units: UnitSystem) -> String {
        significant(value * self.unit(units).factor, DIGITS)
    }
}
