//! What is pulled.

use std::f64::consts::FRAC_PI_4;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, figure};

/// The tool of the step that a specimen answers.
pub const TOOL: &str = "specimen";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Method {
    #[default]
    #[value(aliases = ["metals", "steel", "iso6892", "iso-6892", "iso6892-1", "e8", "logam"])]
    Metal,
    #[value(aliases = ["composites", "d3039", "astm-d3039", "komposit"])]
    Composite,
    #[value(aliases = ["plastics", "polymer", "iso527", "iso-527", "plastik"])]
    Plastic,
}

impl Method {
    pub const ALL: [Self; 3] = [Self::Metal, Self::Composite, Self::Plastic];

    pub fn label(self) -> Text {
        match self {
            Self::Metal => msg!("tensile.metal"),
            Self::Composite => msg!("tensile.composite"),
            Self::Plastic => msg!("tensile.plastic"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
pub enum Section {
    Flat { width_mm: f64, thickness_mm: f64 },
    Round { diameter_mm: f64 },
}

impl Section {
    pub const D3039_COUPONS: [Self; 3] = [
        Self::flat(15.0, 1.0),
        Self::flat(25.0, 2.0),
        Self::flat(25.0, 2.5),
    ];

    pub const fn flat(width_mm: f64, thickness_mm: f64) -> Self {
        Self::Flat {
            width_mm,
            thickness_mm,
        }
    }

    /// `15 x 1` is flat, and one number is a diameter.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let text = text.to_lowercase().replace("mm", "");
        let text = text.trim().trim_start_matches(['ø', 'd']);
        match text.split_once(['x', '×', '*']) {
            Some((width, thickness)) => Ok(Self::flat(
                input::positive(width)?,
                input::positive(thickness)?,
            )),
            None => Ok(Self::Round {
                diameter_mm: input::positive(text)?,
            }),
        }
    }

    pub fn area_mm2(self) -> f64 {
        match self {
            Self::Flat {
                width_mm,
                thickness_mm,
            } => width_mm * thickness_mm,
            Self::Round { diameter_mm } => FRAC_PI_4 * diameter_mm.powi(2),
        }
    }

    /// The highest stress that a machine can put on it.
    pub fn reach_mpa(self, capacity_n: f64) -> f64 {
        capacity_n / self.area_mm2()
    }
}

impl fmt::Display for Section {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Flat {
                width_mm,
                thickness_mm,
            } => {
                write!(
                    formatter,
                    "{} x {} mm",
                    figure(width_mm),
                    figure(thickness_mm)
                )
            }
            Self::Round { diameter_mm } => write!(formatter, "Ø{} mm", figure(diameter_mm)),
        }
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    pub area_mm2: Option<f64>,
    pub gauge_length_mm: Option<f64>,
    /// Measured on the pieces after fracture.
    pub final_length_mm: Option<f64>,
    pub final_area_mm2: Option<f64>,
}

impl Geometry {
    /// What this lacks is taken from the other.
    pub fn or(self, other: Self) -> Self {
        Self {
            area_mm2: self.area_mm2.or(other.area_mm2),
            gauge_length_mm: self.gauge_length_mm.or(other.gauge_length_mm),
            final_length_mm: self.final_length_mm.or(other.final_length_mm),
            final_area_mm2: self.final_area_mm2.or(other.final_area_mm2),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Specimen {
    pub name: String,
    pub method: Method,
    pub section: Option<Section>,
    pub gauge_length_mm: Option<f64>,
    pub expected_mpa: Option<f64>,
}

impl Specimen {
    pub fn describe(&self) -> String {
        let parts = [
            Some(self.name.clone()),
            self.section.map(|section| section.to_string()),
            self.gauge_length_mm
                .map(|length| format!("L0 {} mm", figure(length))),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    /// Why the machine cannot be expected to break it.
    pub fn too_strong(&self, usable_n: f64) -> Option<Text> {
        let (section, expected) = (self.section?, self.expected_mpa?);
        (expected > section.reach_mpa(usable_n)).then(|| {
            msg!(
                "tensile.too_strong",
                needed = (expected * section.area_mm2()).round(),
                usable = usable_n.round(),
                reach = section.reach_mpa(usable_n).floor()
            )
        })
    }
}
