//! The tools that this machine's procedures may name.

use super::bit::{Bit, BitKind};
use super::calculators;
use super::error::DrillError;
use super::material::Material;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input;
use crate::domain::calc::Calculation;
use crate::domain::sop::{Finding, StepKind, StepTool};
use crate::records::OpenRun;

/// What a step brings up beside its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tool {
    Bit,
    Material,
    Thickness,
    /// Shows and records the figures that follow from the other three.
    Drilling,
}

impl StepTool for Tool {
    const ALL: &'static [(&'static str, Self)] = &[
        ("bit", Self::Bit),
        ("material", Self::Material),
        ("thickness", Self::Thickness),
        ("drilling", Self::Drilling),
    ];

    fn check_step(self, step: &StepKind) -> Result<(), Error> {
        match (self, step) {
            (Self::Bit, StepKind::Choice { options }) => {
                for option in options {
                    Bit::of_option(option)?;
                }
            }
            (Self::Material, StepKind::Choice { options }) => {
                for option in options {
                    Material::of_option(option)?;
                }
            }
            (Self::Bit | Self::Thickness, _) => step.require_millimetres()?,
            (Self::Material | Self::Drilling, _) => {}
        }
        Ok(())
    }
}

/// The figures for the answers that the run has been given.
pub fn hole_figures(open: &OpenRun) -> Result<Vec<Calculation>, Error> {
    let finding = |tool: Tool| open.found_by(tool).ok_or(DrillError::MissingAnswer);
    let bit = bit_of(finding(Tool::Bit)?)?;
    let material = material_of(finding(Tool::Material)?)?;
    let thickness = finding(Tool::Thickness)?.length();
    calculators::for_hole(bit, material, thickness.ok_or(DrillError::MissingAnswer)?)
}

fn bit_of(finding: &Finding) -> Result<Bit, DrillError> {
    match finding {
        Finding::Chosen { option } => Bit::of_option(option),
        Finding::Written { text } => {
            Bit::described(text).ok_or_else(|| DrillError::UnknownBit(quoted(text)))
        }
        measured => Ok(Bit {
            kind: BitKind::Twist,
            diameter: measured.length().ok_or(DrillError::MissingAnswer)?,
        }),
    }
}

fn material_of(finding: &Finding) -> Result<Material, DrillError> {
    match finding {
        Finding::Chosen { option } => Material::of_option(option),
        Finding::Written { text } => {
            Material::named(text).ok_or_else(|| DrillError::UnknownMaterial(quoted(text)))
        }
        _ => Err(DrillError::MissingAnswer),
    }
}

fn quoted(typed: &str) -> Text {
    Text::same(input::excerpt(typed))
}
