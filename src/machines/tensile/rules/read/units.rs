//! Units as testing machines write them.

use self::Dimension::{Area, Force, Length, Other, Strain, Stress, Time};
use super::ReadError;
use crate::base::quantities::{MM_PER_INCH, NEWTONS_PER_KGF};

const NEWTONS_PER_LBF: f64 = 4.448_221_615_260_5;
const MM2_PER_IN2: f64 = MM_PER_INCH * MM_PER_INCH;

/// A short word with one of these endings is the unit of a rate, such as `mm/min`.
const RATE_ENDINGS: [&str; 3] = ["/s", "/sec", "/min"];
const MAX_RATE_BYTES: usize = 11;

/// What a unit measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dimension {
    Force,
    Stress,
    Length,
    Strain,
    Area,
    Time,
    /// Nothing that a curve is made of, such as a speed.
    Other,
}

/// A unit that a file or a flag may name.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    pub dimension: Dimension,
    /// To newtons, megapascals, millimetres, a plain ratio or seconds.
    pub factor: f64,
}

struct KnownUnit {
    unit: Unit,
    /// As they are after [`normalise`].
    spellings: &'static [&'static str],
}

const fn row(
    name: &'static str,
    dimension: Dimension,
    factor: f64,
    spellings: &'static [&'static str],
) -> KnownUnit {
    KnownUnit {
        unit: Unit::new(name, dimension, factor),
        spellings,
    }
}

const KNOWN_UNITS: &[KnownUnit] = &[
    row("N", Force, 1.0, &["n", "newton", "newtons"]),
    row("kN", Force, 1e3, &["kn"]),
    row("daN", Force, 10.0, &["dan"]),
    row("cN", Force, 0.01, &["cn"]),
    row("kgf", Force, NEWTONS_PER_KGF, &["kgf", "kg", "kp", "kgs"]),
    row(
        "gf",
        Force,
        NEWTONS_PER_KGF / 1e3,
        &["gf", "g", "gram", "grams"],
    ),
    row("tf", Force, NEWTONS_PER_KGF * 1e3, &["tf", "tonf", "ton"]),
    row("lbf", Force, NEWTONS_PER_LBF, &["lbf", "lb", "lbs"]),
    row(
        "kip",
        Force,
        NEWTONS_PER_LBF * 1e3,
        &["kip", "kips", "klbf"],
    ),
    row("MPa", Stress, 1.0, &["mpa", "n/mm2"]),
    row("GPa", Stress, 1e3, &["gpa", "kn/mm2"]),
    row("kPa", Stress, 1e-3, &["kpa"]),
    row("Pa", Stress, 1e-6, &["pa", "n/m2"]),
    row("kgf/mm²", Stress, NEWTONS_PER_KGF, &["kgf/mm2", "kg/mm2"]),
    row(
        "kgf/cm²",
        Stress,
        NEWTONS_PER_KGF / 100.0,
        &["kgf/cm2", "kg/cm2"],
    ),
    row(
        "psi",
        Stress,
        NEWTONS_PER_LBF / MM2_PER_IN2,
        &["psi", "lbf/in2"],
    ),
    row("ksi", Stress, 1e3 * NEWTONS_PER_LBF / MM2_PER_IN2, &["ksi"]),
    row("mm", Length, 1.0, &["mm"]),
    row("µm", Length, 1e-3, &["um", "micron", "microns"]),
    row("cm", Length, 10.0, &["cm"]),
    row("m", Length, 1e3, &["m"]),
    row("in", Length, MM_PER_INCH, &["in", "inch", "inches"]),
    row("%", Strain, 0.01, &["%", "pct", "percent", "persen"]),
    row("mm/mm", Strain, 1.0, &["mm/mm", "in/in", "m/m", "ratio"]),
    row("mm/m", Strain, 1e-3, &["mm/m", "‰"]),
    row(
        "µm/m",
        Strain,
        1e-6,
        &["um/m", "ue", "uε", "ustrain", "microstrain", "uin/in"],
    ),
    row("mm²", Area, 1.0, &["mm2", "sqmm"]),
    row("cm²", Area, 100.0, &["cm2"]),
    row("m²", Area, 1e6, &["m2"]),
    row("in²", Area, MM2_PER_IN2, &["in2", "sqin"]),
    row(
        "s",
        Time,
        1.0,
        &[
            "s", "sec", "secs", "second", "seconds", "detik", "dtk", "sek",
        ],
    ),
    row("ms", Time, 1e-3, &["ms", "msec", "millis"]),
    row("min", Time, 60.0, &["min", "menit"]),
    row(
        "",
        Other,
        1.0,
        &[
            "v", "mv", "mv/v", "counts", "raw", "adc", "steps", "°c", "hz", "j",
        ],
    ),
];

/// Lower case, with no spaces, brackets or superscripts.
fn normalise(text: &str) -> String {
    let mut word = text.to_lowercase();
    word = word.replace(['µ', 'μ'], "u").replace('²', "2");
    // `â` is what a second decoding leaves before `²`.
    word.retain(|c| !c.is_whitespace() && !"()[]{}^.â".contains(c));
    word
}

fn known_units() -> impl Iterator<Item = Unit> {
    KNOWN_UNITS.iter().map(|known| known.unit)
}

impl Unit {
    const fn new(name: &'static str, dimension: Dimension, factor: f64) -> Self {
        Self {
            name,
            dimension,
            factor,
        }
    }

    /// The unit that a text spells, if it spells one and nothing more.
    pub fn named(text: &str) -> Option<Self> {
        let word = normalise(text);
        // These two differ only in their case.
        if word == "mn" {
            return Some(if text.contains("mN") {
                Self::new("mN", Force, 1e-3)
            } else {
                Self::new("MN", Force, 1e6)
            });
        }
        for known in KNOWN_UNITS {
            if known.spellings.contains(&word.as_str()) {
                return Some(known.unit);
            }
        }
        let is_rate = RATE_ENDINGS.iter().any(|ending| word.ends_with(ending));
        (is_rate && word.len() <= MAX_RATE_BYTES).then_some(Self::new("", Other, 1.0))
    }

    /// The unit that values of a dimension are held in.
    pub fn base(dimension: Dimension) -> Self {
        known_units()
            .find(|unit| unit.dimension == dimension && unit.factor == 1.0)
            .unwrap_or(Self::new("", dimension, 1.0))
    }

    /// A unit that a person has typed, which must be of one of two dimensions.
    pub fn parse(text: &str, dimensions: [Dimension; 2]) -> Result<Self, ReadError> {
        let fits = |unit: &Self| dimensions.contains(&unit.dimension);
        match Self::named(text) {
            Some(unit) if fits(&unit) => Ok(unit),
            _ => Err(ReadError::UnitNotAllowed {
                allowed: known_units().filter(fits).map(|unit| unit.name).collect(),
            }),
        }
    }
}
