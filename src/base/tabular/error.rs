//! Why a table cannot be read or written.

use std::fmt::Display;

use super::{MAX_CELL_CHARS, MAX_CELLS, MAX_COLUMNS, MAX_ROWS};
use crate::base::error::{ErrorCode, UserError};
use crate::base::files::MIB;
use crate::base::i18n::Text;
use crate::base::input::excerpt;

/// A CSV file or a workbook that is damaged, of another format, or beyond a limit.
#[derive(Debug)]
pub enum TableError {
    /// In the words of the CSV library.
    BadCsv(String),
    OpenQuote {
        line: usize,
    },
    /// In the words of the ZIP, XML or XLSX library.
    BadWorkbook(String),
    /// An XML part of the workbook ends inside an element.
    TruncatedPart,
    /// A part unpacks to more than it declares.
    WrongPartSize,
    /// Several sheets name the same part.
    SharedPart,
    /// `.xls`.
    OldExcel,
    /// `.ods` or `.xlsb`.
    OtherWorkbookFormat,
    /// A sheet has too many rows, columns or cells.
    TooLarge,
    CellTooLong,
    TooManyRows {
        max: usize,
    },
    TooManySheets {
        max: u64,
    },
    TooManyStrings {
        max: u64,
    },
    TooManyStyles {
        max: u64,
    },
    TooManyParts {
        max: usize,
    },
    TooMuchText {
        max_bytes: u64,
    },
    UnpacksTooLarge {
        max_bytes: u64,
    },
    NestedTooDeep {
        max: usize,
    },
    /// In the words of the CSV or XLSX library.
    WriteFailed(String),
}

impl TableError {
    pub fn bad_workbook(error: impl Display) -> Self {
        Self::BadWorkbook(error.to_string())
    }

    pub fn write_failed(error: impl Display) -> Self {
        Self::WriteFailed(error.to_string())
    }
}

impl UserError for TableError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::BadCsv(error) => Text::same(error),
            Self::OpenQuote { line } => msg!("table.open_quote", line = line),
            // The libraries' errors quote the file, at any length.
            Self::BadWorkbook(error) => msg!("table.bad_workbook", error = excerpt(error)),
            Self::TruncatedPart => msg!("table.bad_workbook", error = t!("table.cut_off")),
            Self::WrongPartSize => msg!("table.bad_workbook", error = t!("table.wrong_size")),
            Self::SharedPart => msg!("table.shared_part"),
            Self::OldExcel => msg!("table.old_excel"),
            Self::OtherWorkbookFormat => msg!("table.other_workbook"),
            Self::TooLarge => msg!(
                "table.too_large",
                rows = MAX_ROWS,
                columns = MAX_COLUMNS,
                cells = MAX_CELLS
            ),
            Self::CellTooLong => msg!("table.long_cell", n = MAX_CELL_CHARS),
            Self::TooManyRows { max } => msg!("table.many_rows", n = max),
            Self::TooManySheets { max } => msg!("table.many_sheets", n = max),
            Self::TooManyStrings { max } => msg!("table.many_texts", n = max),
            Self::TooManyStyles { max } => msg!("table.many_styles", n = max),
            Self::TooManyParts { max } => msg!("table.many_parts", n = max),
            Self::TooMuchText { max_bytes } => msg!("table.much_text", n = max_bytes / MIB),
            Self::UnpacksTooLarge { max_bytes } => msg!("table.unpacks", n = max_bytes / MIB),
            Self::NestedTooDeep { max } => msg!("table.deep", n = max),
            Self::WriteFailed(error) => msg!("table.write_failed", error = error),
        }
    }
}
