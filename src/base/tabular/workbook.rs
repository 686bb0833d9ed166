//! XLSX, read cell by cell so that one far-off cell cannot fill the memory.

use std::fmt::Display;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::package::Package;
use super::{Cell, MAX_CELL_CHARS, MAX_ROWS, Row, Sheet, within_limits};
use crate::base::error::Error;
use crate::base::files::MIB;
use crate::base::i18n::Text;
use crate::base::input::excerpt;

/// Of all sheets together. A shared string counts each time that it is used.
const MAX_TEXT_BYTES: u64 = 64 * MIB;
const MAX_ROWS_IN_ALL: usize = 2 * MAX_ROWS;
/// What the allocator takes for even the shortest text.
const TEXT_OVERHEAD_BYTES: u64 = 16;
/// Past this a number is no date, whatever its format, and calamine may panic on it.
const DAYS_TO_YEAR_10000: f64 = 2_958_466.0;

/// The libraries' errors quote the file, at any length.
pub(super) fn unreadable(error: impl Display) -> Text {
    msg!("table.bad_workbook", error = excerpt(&error.to_string()))
}

fn sheet_error(error: XlsxError) -> Text {
    match error {
        XlsxError::Xml(quick_xml::Error::Io(cause)) if Package::is_reread(&cause) => {
            msg!("table.shared_part")
        }
        other => unreadable(other),
    }
}

fn cell(value: &DataRef<'_>) -> Cell {
    match value {
        DataRef::Int(number) => Cell::Number(*number as f64),
        DataRef::Float(number) if number.is_finite() => Cell::Number(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::of(text)
        }
        DataRef::SharedString(text) => Cell::of(text),
        DataRef::Bool(flag) => Cell::of(&flag.to_string()),
        DataRef::DateTime(time) if time.as_f64().abs() < DAYS_TO_YEAR_10000 => time
            .as_datetime()
            .map_or(Cell::Empty, |time| Cell::Date(time.date())),
        DataRef::DateTime(number) => number.as_f64().into(),
        DataRef::Error(error) => Cell::of(&error.to_string()),
        DataRef::Float(_) | DataRef::Empty => Cell::Empty,
    }
}

/// What the sheets read so far take up.
#[derive(Default)]
struct Usage {
    rows: usize,
    /// With the empty ones before a filled one.
    cells: usize,
    text_bytes: u64,
}

impl Usage {
    fn add_text(&mut self, text: &str) -> Result<(), Error> {
        if text.len() > MAX_CELL_CHARS && text.chars().count() > MAX_CELL_CHARS {
            return Err(msg!("table.long_cell", n = MAX_CELL_CHARS).into());
        }
        self.text_bytes += text.len() as u64 + TEXT_OVERHEAD_BYTES;
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(msg!("table.much_text", n = MAX_TEXT_BYTES / MIB).into());
        }
        Ok(())
    }
}

fn read_rows(
    workbook: &mut Xlsx<Package>,
    name: &str,
    usage: &mut Usage,
) -> Result<Vec<Row>, Error> {
    let mut rows: Vec<Row> = Vec::new();
    let mut reader = workbook.worksheet_cells_reader(name).map_err(sheet_error)?;
    while let Some(found) = reader.next_cell().map_err(sheet_error)? {
        let line = found.get_position().0 as usize + 1;
        let column = found.get_position().1 as usize;
        let value = cell(found.get_value());
        match (found.get_value(), &value) {
            // Before trimming, because a long blank string costs time.
            (DataRef::SharedString(text), _) => usage.add_text(text)?,
            (_, Cell::Text(text)) => usage.add_text(text)?,
            _ => {}
        }
        if value == Cell::Empty {
            continue;
        }
        if rows.last().is_none_or(|row| row.line != line) {
            if let Some(finished) = rows.last_mut() {
                finished.cells.shrink_to_fit();
            }
            rows.push(Row {
                line,
                cells: Vec::new(),
            });
            usage.rows += 1;
        }
        if usage.rows > MAX_ROWS_IN_ALL {
            return Err(msg!("table.many_rows", n = MAX_ROWS_IN_ALL).into());
        }
        within_limits(rows.len(), column + 1, usage.cells)?;
        if let Some(row) = rows.last_mut() {
            usage.cells += (column + 1).saturating_sub(row.cells.len()).max(1);
            row.cells
                .resize(row.cells.len().max(column + 1), Cell::Empty);
            row.cells[column] = value;
        }
    }
    Ok(rows)
}

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, Error> {
    let mut workbook = Xlsx::new(Package::check(bytes)?).map_err(unreadable)?;
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible
    });
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut sheets = Vec::new();
    let mut usage = Usage::default();
    for name in names {
        let rows = read_rows(&mut workbook, &name, &mut usage)?;
        // Messages repeat the name. Excel allows only 31 characters.
        sheets.push(Sheet {
            name: Some(excerpt(&name)),
            rows,
            separator: None,
            guessed_encoding: None,
        });
    }
    Ok(sheets)
}
