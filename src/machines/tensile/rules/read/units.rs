//! Units as testing machines write them.

use crate::base::error::Error;
use crate::base::quantities::NEWTONS_PER_KGF;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Force,
    Stress,
    Length,
    Strain,
    Area,
    Time,
    /// Of nothing that a curve is made of, such as a speed.
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    pub kind: Kind,
    /// To newtons, megapascals, millimetres or seconds.
    pub factor: f64,
}

const LBF: f64 = 4.448_221_615_260_5;
const INCH: f64 = 25.4;

/// The name to show, and the spellings after [`plain`].
const UNITS: &[(&str, Kind, f64, &[&str])] = &[
    ("N", Kind::Force, 1.0, &["n", "newton", "newtons"]),
    ("kN", Kind::Force, 1e3, &["kn"]),
    ("daN", Kind::Force, 10.0, &["dan"]),
    ("cN", Kind::Force, 0.01, &["cn"]),
    (
        "kgf",
        Kind::Force,
        NEWTONS_PER_KGF,
        &["kgf", "kg", "kp", "kgs"],
    ),
    (
        "gf",
        Kind::Force,
        NEWTONS_PER_KGF / 1e3,
        &["gf", "g", "gram", "grams"],
    ),
    (
        "tf",
        Kind::Force,
        NEWTONS_PER_KGF * 1e3,
        &["tf", "tonf", "ton"],
    ),
    ("lbf", Kind::Force, LBF, &["lbf", "lb", "lbs"]),
    ("kip", Kind::Force, LBF * 1e3, &["kip", "kips", "klbf"]),
    ("MPa", Kind::Stress, 1.0, &["mpa", "n/mm2"]),
    ("GPa", Kind::Stress, 1e3, &["gpa", "kn/mm2"]),
    ("kPa", Kind::Stress, 1e-3, &["kpa"]),
    ("Pa", Kind::Stress, 1e-6, &["pa", "n/m2"]),
    (
        "kgf/mm²",
        Kind::Stress,
        NEWTONS_PER_KGF,
        &["kgf/mm2", "kg/mm2"],
    ),
    (
        "kgf/cm²",
        Kind::Stress,
        NEWTONS_PER_KGF / 100.0,
        &["kgf/cm2", "kg/cm2"],
    ),
    (
        "psi",
        Kind::Stress,
        LBF / (INCH * INCH),
        &["psi", "lbf/in2"],
    ),
    ("ksi", Kind::Stress, 1e3 * LBF / (INCH * INCH), &["ksi"]),
    ("mm", Kind::Length, 1.0, &["mm"]),
    ("µm", Kind::Length, 1e-3, &["um", "micron", "microns"]),
    ("cm", Kind::Length, 10.0, &["cm"]),
    ("m", Kind::Length, 1e3, &["m"]),
    ("in", Kind::Length, INCH, &["in", "inch", "inches"]),
    ("%", Kind::Strain, 0.01, &["%", "pct", "percent", "persen"]),
    (
        "mm/mm",
        Kind::Strain,
        1.0,
        &["mm/mm", "in/in", "m/m", "ratio"],
    ),
    ("mm/m", Kind::Strain, 1e-3, &["mm/m", "‰"]),
    (
        "µm/m",
        Kind::Strain,
        1e-6,
        &["um/m", "ue", "uε", "ustrain", "microstrain", "uin/in"],
    ),
    ("mm²", Kind::Area, 1.0, &["mm2", "sqmm"]),
    ("cm²", Kind::Area, 100.0, &["cm2"]),
    ("m²", Kind::Area, 1e6, &["m2"]),
    ("in²", Kind::Area, INCH * INCH, &["in2", "sqin"]),
    (
        "s",
        Kind::Time,
        1.0,
        &[
            "s", "sec", "secs", "second", "seconds", "detik", "dtk", "sek",
        ],
    ),
    ("ms", Kind::Time, 1e-3, &["ms", "msec", "millis"]),
    ("min", Kind::Time, 60.0, &["min", "menit"]),
    (
        "",
        Kind::Other,
        1.0,
        &[
            "v", "mv", "mv/v", "counts", "raw", "adc", "steps", "°c", "hz", "j",
        ],
    ),
];

fn plain(text: &str) -> String {
    let kept = text
        .to_lowercase()
        .replace(['µ', 'μ'], "u")
        .replace('²', "2");
    // `Â` is what a second decoding leaves before `²`.
    kept.chars()
        .filter(|c| !c.is_whitespace() && !"()[]{}^.â".contains(*c))
        .collect()
}

impl Unit {
    pub fn named(text: &str) -> Option<Self> {
        let word = plain(text);
        if word == "mn" {
            return Some(if text.contains("mN") {
                Self {
                    name: "mN",
                    kind: Kind::Force,
                    factor: 1e-3,
                }
            } else {
                Self {
                    name: "MN",
                    kind: Kind::Force,
                    factor: 1e6,
                }
            });
        }
        let known = UNITS
            .iter()
            .find(|(.., spellings)| spellings.contains(&word.as_str()))
            .map(|&(name, kind, factor, _)| Self { name, kind, factor });
        let is_rate = ["/s", "/sec", "/min"]
            .iter()
            .any(|ending| word.ends_with(ending))
            && word.len() < 12;
        known.or(is_rate.then_some(Self {
            name: "",
            kind: Kind::Other,
            factor: 1.0,
        }))
    }

    /// The one that a value of this kind is held in.
    pub fn base(kind: Kind) -> Self {
        let name = UNITS
            .iter()
            .find(|unit| unit.1 == kind && unit.2 == 1.0)
            .map_or("", |unit| unit.0);
        Self {
            name,
            kind,
            factor: 1.0,
        }
    }

    pub fn parse(text: &str, kinds: [Kind; 2]) -> Result<Self, Error> {
        let known: Vec<&str> = UNITS
            .iter()
            .filter(|unit| kinds.contains(&unit.1))
            .map(|unit| unit.0)
            .collect();
        Ok(Self::named(text)
            .filter(|unit| kinds.contains(&unit.kind))
            .ok_or_else(|| msg!("config.one_of", names = known.join(", ")))?)
    }
}
