//! Why a cut list cannot be changed, or a calculation cannot be made.

use super::rules::{MAX_LENGTHS, MAX_PIECES};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::figure;
use crate::base::quantities::Millimetres;

/// A piece, a board or a file that the cut list cannot take.
#[derive(Debug)]
pub enum CutListError {
    /// The machine's file has no `[saw]` table.
    NotASaw(MachineId),
    PieceLength {
        length: Millimetres,
        longest_cut: Millimetres,
    },
    NoQuantity,
    TooMany,
    /// The board is shorter than a piece, or longer than any that is sold.
    BoardLength {
        longest_piece: Millimetres,
    },
    UnknownColumns,
}

impl UserError for CutListError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NotASaw(machine) => msg!("saw.not_one", machine = machine),
            Self::PieceLength {
                length,
                longest_cut,
            } => {
                msg!(
                    "saw.length_range",
                    max = figure(longest_cut.0),
                    mm = figure(length.0)
                )
            }
            Self::NoQuantity => msg!("saw.no_quantity"),
            Self::TooMany => msg!("saw.too_many", lengths = MAX_LENGTHS, pieces = MAX_PIECES),
            Self::BoardLength { longest_piece } => {
                msg!("saw.stock_range", min = figure(longest_piece.0))
            }
            Self::UnknownColumns => msg!("saw.headings"),
        }
    }
}

/// Inputs that are each in range, and impossible together.
#[derive(Debug)]
pub enum CalculationError {
    PulleysTouch { min_centres: Millimetres },
    LoadAboveRating,
}

impl UserError for CalculationError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::PulleysTouch { min_centres } => msg!("calc.pulleys_touch", n = min_centres),
            Self::LoadAboveRating => msg!("calc.over_rating"),
        }
    }
}
