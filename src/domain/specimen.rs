//! The specimen of a tensile test: its sizes, and the method by which it is tested.

use std::f64::consts::FRAC_PI_4;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input::{self, figure};
use crate::base::quantities::{Megapascals, Millimetres, Newtons, SquareMillimetres};

/// The tool of the step that a specimen answers.
pub const TOOL: &str = "specimen";

/// The family of standards by which a curve is analysed.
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

/// A specimen's cross-section.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "shape", rename_all = "snake_case")]
pub enum Section {
    Flat {
        width_mm: Millimetres,
        thickness_mm: Millimetres,
    },
    Round {
        diameter_mm: Millimetres,
    },
}

/// A length in millimetres as a person types it. It must be more than zero.
pub fn parse_length(text: &str) -> Result<Millimetres, Error> {
    let length = input::positive(text)?;
    Ok(Millimetres(length))
}

impl Section {
    /// The coupons that ASTM D3039 recommends.
    pub const D3039_COUPONS: [Self; 3] = [
        Self::flat(Millimetres(15.0), Millimetres(1.0)),
        Self::flat(Millimetres(25.0), Millimetres(2.0)),
        Self::flat(Millimetres(25.0), Millimetres(2.5)),
    ];

    pub const fn flat(width: Millimetres, thickness: Millimetres) -> Self {
        Self::Flat {
            width_mm: width,
            thickness_mm: thickness,
        }
    }

    pub const fn round(diameter: Millimetres) -> Self {
        Self::Round {
            diameter_mm: diameter,
        }
    }

    /// `15 x 1` is flat, and one number is a diameter.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let text = text.to_lowercase().replace("mm", "");
        let text = text.trim().trim_start_matches(['ø', 'd']);
        Ok(match text.split_once(['x', '×', '*']) {
            Some((width, thickness)) => Self::flat(parse_length(width)?, parse_length(thickness)?),
            None => Self::round(parse_length(text)?),
        })
    }

    pub fn area(self) -> SquareMillimetres {
        match self {
            Self::Flat {
                width_mm,
                thickness_mm,
            } => width_mm * thickness_mm,
            Self::Round { diameter_mm } => diameter_mm * diameter_mm * FRAC_PI_4,
        }
    }
}

impl fmt::Display for Section {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Flat {
                width_mm,
                thickness_mm,
            } => {
                let width = figure(width_mm.0);
                let thickness = figure(thickness_mm.0);
                write!(formatter, "{width} x {thickness} mm")
            }
            Self::Round { diameter_mm } => write!(formatter, "Ø{} mm", figure(diameter_mm.0)),
        }
    }
}

/// The sizes that turn force and extension into stress and strain, as far as they are known.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    pub area_mm2: Option<SquareMillimetres>,
    pub gauge_length_mm: Option<Millimetres>,
    /// Measured on the pieces after fracture.
    pub final_length_mm: Option<Millimetres>,
    pub final_area_mm2: Option<SquareMillimetres>,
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

/// A specimen as the operator enters it before the pull.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Specimen {
    pub name: String,
    pub method: Method,
    pub section: Option<Section>,
    pub gauge_length_mm: Option<Millimetres>,
    /// The strength that it is expected to have.
    pub expected_mpa: Option<Megapascals>,
}

impl Specimen {
    pub fn describe(&self) -> String {
        let mut parts = vec![self.name.clone()];
        if let Some(section) = self.section {
            parts.push(section.to_string());
        }
        if let Some(length) = self.gauge_length_mm {
            parts.push(format!("L0 {} mm", figure(length.0)));
        }
        parts.join(", ")
    }

    /// A warning if it cannot be expected to break under the load that the machine may use.
    pub fn strength_warning(&self, usable_load: Newtons) -> Option<Text> {
        let area = self.section?.area();
        let expected = self.expected_mpa?;
        let reachable = usable_load / area;
        if expected <= reachable {
            return None;
        }
        Some(msg!(
            "tensile.too_strong",
            needed = (expected * area).0.round(),
            usable = usable_load.0.round(),
            reach = reachable.0.floor()
        ))
    }
}
