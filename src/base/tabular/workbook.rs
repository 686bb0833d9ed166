//! XLSX, read cell by cell so that one far-off cell cannot fill the memory.

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::error::TableError;
use super::package::Package;
use super::{Cell, MAX_CELL_CHARS, MAX_ROWS, Row, Sheet, check_size};
use crate::base::files::MIB;
use crate::base::input::excerpt;

/// Of all sheets together. A shared string counts each time that it is used.
const MAX_TEXT_BYTES: u64 = 64 * MIB;
const MAX_ROWS_IN_ALL: usize = 2 * MAX_ROWS;
/// What the allocator takes for even the shortest text.
const TEXT_OVERHEAD_BYTES: u64 = 16;
/// Past this a number is no date, whatever its format, and calamine may panic on it.
const DAYS_TO_YEAR_10000: f64 = 2_958_466.0;

fn sheet_error(error: XlsxError) -> TableError {
    match error {
        XlsxError::Xml(quick_xml::Error::Io(cause)) if Package::is_reread(&cause) => {
            TableError::SharedPart
        }
        other => TableError::bad_workbook(other),
    }
}

fn to_cell(value: &DataRef<'_>) -> Cell {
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
    fn add_text(&mut self, text: &str) -> Result<(), TableError> {
        // The length in bytes is quicker to find, and nearly always settles it.
        if text.len() > MAX_CELL_CHARS && text.chars().count() > MAX_CELL_CHARS {
            return Err(TableError::CellTooLong);
        }
        self.text_bytes += text.len() as u64 + TEXT_OVERHEAD_BYTES;
        if self.text_bytes > MAX_TEXT_BYTES {
            return Err(TableError::TooMuchText {
                max_bytes: MAX_TEXT_BYTES,
            });
        }
        Ok(())
    }

    fn add_row(&mut self) -> Result<(), TableError> {
        self.rows += 1;
        if self.rows > MAX_ROWS_IN_ALL {
            return Err(TableError::TooManyRows {
                max: MAX_ROWS_IN_ALL,
            });
        }
        Ok(())
    }
}

fn start_row(rows: &mut Vec<Row>, line: usize) {
    if let Some(finished) = rows.last_mut() {
        finished.cells.shrink_to_fit();
    }
    rows.push(Row {
        line,
        cells: Vec::new(),
    });
}

fn read_rows(
    workbook: &mut Xlsx<Package>,
    name: &str,
    usage: &mut Usage,
) -> Result<Vec<Row>, TableError> {
    let mut rows: Vec<Row> = Vec::new();
    let mut reader = workbook.worksheet_cells_reader(name).map_err(sheet_error)?;
    while let Some(raw) = reader.next_cell().map_err(sheet_error)? {
        let cell = to_cell(raw.get_value());
        if let DataRef::SharedString(untrimmed) = raw.get_value() {
            // A long blank string gives an empty cell, but costs time all the same.
            usage.add_text(untrimmed)?;
        } else if let Cell::Text(text) = &cell {
            usage.add_text(text)?;
        }
        if cell == Cell::Empty {
            continue;
        }
        let (row_index, column) = raw.get_position();
        let line = row_index as usize + 1;
        let column = column as usize;
        if rows.last().is_none_or(|row| row.line != line) {
            usage.add_row()?;
            start_row(&mut rows, line);
        }
        let width = column + 1;
        check_size(rows.len(), width, usage.cells)?;
        if let Some(row) = rows.last_mut() {
            usage.cells += width.saturating_sub(row.cells.len()).max(1);
            if row.cells.len() < width {
                row.cells.resize(width, Cell::Empty);
            }
            row.cells[column] = cell;
        }
    }
    Ok(rows)
}

fn visible_sheet_names(workbook: &Xlsx<Package>) -> Vec<String> {
    let mut names = Vec::new();
    for sheet in workbook.sheets_metadata() {
        if sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible {
            names.push(sheet.name.clone());
        }
    }
    names
}

pub fn read(bytes: &[u8]) -> Result<Vec<Sheet>, TableError> {
    let package = Package::check(bytes)?;
    let mut workbook = Xlsx::new(package).map_err(TableError::bad_workbook)?;
    let mut sheets = Vec::new();
    let mut usage = Usage::default();
    for name in visible_sheet_names(&workbook) {
        let rows = read_rows(&mut workbook, &name, &mut usage)?;
        sheets.push(Sheet {
            // Messages repeat the name. Excel allows only 31 characters.
            name: Some(excerpt(&name)),
            rows,
            separator: None,
            guessed_encoding: None,
        });
    }
    Ok(sheets)
}
