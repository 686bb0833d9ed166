//! Why a file gives no curve, or no calibration points.

use std::path::Path;

use crate::base::error::{ErrorCode, UserError};
use crate::base::files::Problem;
use crate::base::i18n::Text;

/// A file, or a flag about it, that cannot be understood.
#[derive(Debug)]
pub enum ReadError {
    NoTable,
    NoCalibrationColumns,
    NoSuchColumn {
        name: String,
        known: Vec<String>,
    },
    /// The load's unit is unknown, or is not that of a force or a stress.
    UnknownLoadUnit {
        line: usize,
        column: String,
    },
    /// A flag names a unit that its column cannot have.
    UnitNotAllowed {
        allowed: Vec<&'static str>,
    },
    /// A column does not show which decimal mark it uses.
    UnclearDecimalMark {
        line: usize,
        text: String,
    },
    /// Most loads are no numbers with the decimal mark that was taken.
    WrongDecimalMark {
        line: usize,
        text: String,
    },
    NotANumber {
        line: usize,
        text: String,
    },
}

impl ReadError {
    pub fn line(&self) -> Option<usize> {
        match self {
            Self::NoTable
            | Self::NoCalibrationColumns
            | Self::NoSuchColumn { .. }
            | Self::UnitNotAllowed { .. } => None,
            Self::UnknownLoadUnit { line, .. }
            | Self::UnclearDecimalMark { line, .. }
            | Self::WrongDecimalMark { line, .. }
            | Self::NotANumber { line, .. } => Some(*line),
        }
    }

    pub fn in_file(self, path: &Path) -> Problem {
        Problem::new(path, self.line(), self)
    }
}

impl UserError for ReadError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoTable => msg!("curve.no_table"),
            Self::NoCalibrationColumns => msg!("calibration.no_columns"),
            Self::NoSuchColumn { name, known } => {
                msg!("curve.no_column", name = name, known = known.join(", "))
            }
            Self::UnknownLoadUnit { column, .. } => msg!("curve.strange_unit", name = column),
            Self::UnitNotAllowed { allowed } => msg!("config.one_of", names = allowed.join(", ")),
            Self::UnclearDecimalMark { text, .. } | Self::WrongDecimalMark { text, .. } => {
                msg!("table.decimal", text = text)
            }
            Self::NotANumber { text, .. } => msg!("input.not_number", text = text),
        }
    }
}
