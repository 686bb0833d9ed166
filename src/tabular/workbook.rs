//! XLSX, read cell by cell so that one far-off cell cannot fill the memory.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::{Cell, MAX_COLUMNS, Row, Sheet, within_limits};
use crate::i18n::Text;

fn unreadable(error: XlsxError) -> Text {
    msg!("table.bad_workbook", error = error)
}

fn cell(value: &DataRef<'_>) -> Cell {
    match value {
        DataRef::Int(number) => Cell::Number(*number as f64),
        DataRef::Float(number) if number.is_finite() => Cell::Number(*number),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => Cell::of(text),
        DataRef::SharedString(text) => Cell::of(text),
        DataRef::Bool(flag) => Cell::of(&flag.to_string()),
        DataRef::DateTime(time) => time.as_datetime().map_or(Cell::Empty, |time| Cell::Date(time.date())),
        DataRef::Error(error) => Cell::of(&error.to_string()),
        DataRef::Float(_) | DataRef::Empty => Cell::Empty,
    }
}

pub fn read(bytes: Vec<u8>) -> Result<Vec<Sheet>, Text> {
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let shown = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = shown.map(|sheet| sheet.name.clone()).collect();
    let mut sheets = Vec::new();
    let mut cell_count = 0;
    for name in names {
        let mut rows: Vec<Row> = Vec::new();
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(unreadable)?;
        while let Some(found) = reader.next_cell().map_err(unreadable)? {
            let (line, column) = (found.get_position().0 as usize + 1, found.get_position().1 as usize);
            let value = cell(found.get_value());
            if value == Cell::Empty {
                continue;
            }
            if rows.last().is_none_or(|row| row.line != line) {
                rows.push(Row { line, cells: Vec::new() });
            }
            within_limits(rows.len(), column + 1, cell_count)?;
            if let Some(row) = rows.last_mut() {
                cell_count += (column + 1).saturating_sub(row.cells.len()).clamp(1, MAX_COLUMNS);
                row.cells.resize(row.cells.len().max(column + 1), Cell::Empty);
                row.cells[column] = value;
            }
        }
        sheets.push(Sheet { name: Some(name), rows, separator: None, guessed_encoding: None });
    }
    Ok(sheets)
}
