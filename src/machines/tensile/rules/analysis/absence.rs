//! Why a curve cannot give a result.

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;

/// The reason that stands in place of a result.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Absence {
    NoArea,
    NoGaugeLength,
    NoStrain,
    /// The strain readings end before the point in question.
    StrainEnded,
    NoFracture,
    Cyclic,
    PiecesNotMeasured,
    NoStraightPart,
    /// The window that the operator chose holds too few rising points.
    EmptyWindow,
    /// The curve ends before it meets the offset line.
    NeverYields,
    NoYieldDrop,
    /// The strain readings scatter more than the offset.
    StrainTooNoisy,
}

impl UserError for Absence {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoArea => msg!("tensile.no_area"),
            Self::NoGaugeLength => msg!("tensile.no_gauge"),
            Self::NoStrain => msg!("tensile.no_strain"),
            Self::StrainEnded => msg!("tensile.strain_ended"),
            Self::NoFracture => msg!("tensile.no_fracture"),
            Self::Cyclic => msg!("tensile.was_cyclic"),
            Self::PiecesNotMeasured => msg!("tensile.not_measured"),
            Self::NoStraightPart => msg!("tensile.no_line"),
            Self::EmptyWindow => msg!("tensile.empty_window"),
            Self::NeverYields => msg!("tensile.never_yields"),
            Self::NoYieldDrop => msg!("tensile.no_drop"),
            Self::StrainTooNoisy => msg!("tensile.too_coarse"),
        }
    }
}
