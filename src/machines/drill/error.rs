//! Why a hole's figures cannot be calculated.

use super::bit::{BitKind, MAX_DIAMETER, MIN_DIAMETER};
use super::material::Material;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;

/// Answers or inputs from which no cut follows.
#[derive(Debug)]
pub enum DrillError {
    /// The bit, the material or the thickness was skipped.
    MissingAnswer,
    /// The words of an option or an answer that does not give a kind of bit and a diameter.
    UnknownBit(Text),
    /// The words of an option or an answer that gives no known material.
    UnknownMaterial(Text),
    /// Both a cutting speed and a speed of turning were given.
    TwoSpeeds,
    /// The depth of cut is more than the step tool's radius.
    TooDeep,
}

impl UserError for DrillError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::MissingAnswer => ErrorCode::WrongState,
            Self::UnknownBit(_) | Self::UnknownMaterial(_) | Self::TwoSpeeds | Self::TooDeep => {
                ErrorCode::BadInput
            }
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::MissingAnswer => msg!("rig.incomplete"),
            Self::UnknownBit(words) => msg!(
                "drill.unknown_bit",
                words = words,
                known = BitKind::ALL.map(BitKind::word).join(", "),
                min = MIN_DIAMETER,
                max = MAX_DIAMETER
            ),
            Self::UnknownMaterial(words) => msg!(
                "drill.unknown_material",
                words = words,
                known = Material::ALL.map(Material::word).join(", ")
            ),
            Self::TwoSpeeds => msg!("calc.speed_twice"),
            Self::TooDeep => msg!("calc.too_deep"),
        }
    }
}
