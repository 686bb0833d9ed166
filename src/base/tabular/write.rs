//! Writing tables in which users' text stays text.

use chrono::{Datelike, NaiveDate};
use csv::{QuoteStyle, Writer, WriterBuilder};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};
use serde_json::{Map, Value};

use super::Cell;
use super::error::TableError;
use crate::base::error::Error;
use crate::base::input;

/// A spreadsheet runs a cell that starts with one of these.
const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];
const MAX_COLUMN_PIXELS: u32 = 400;

/// Rows under headings, to be written as CSV, XLSX or JSON.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    /// The name of its sheet in a workbook.
    pub name: &'static str,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

/// The cell's text, with an apostrophe before what would be run as a formula.
fn escape_formula(cell: &Cell) -> String {
    let text = input::printable(&cell.text());
    match cell {
        Cell::Text(_) if text.trim_start().starts_with(FORMULA_STARTS) => format!("'{text}"),
        _ => text,
    }
}

/// Removes the apostrophe that [`Table::csv`] puts before a formula, for reading our own exports back.
pub fn unguarded(text: &str) -> &str {
    match text.strip_prefix('\'') {
        Some(rest) if rest.starts_with(FORMULA_STARTS) => rest,
        _ => text,
    }
}

impl Table {
    /// One object for each row, with the headings as its keys.
    pub fn objects(&self) -> impl Iterator<Item = Map<String, Value>> {
        self.rows.iter().map(|row| {
            let values = row.iter().map(Cell::json);
            self.headings.iter().cloned().zip(values).collect()
        })
    }

    pub fn csv(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.write_csv_headings(&mut bytes)
            .map_err(TableError::write_failed)?;
        self.write_csv_rows(&mut bytes)
            .map_err(TableError::write_failed)?;
        Ok(bytes)
    }

    fn write_csv_headings(&self, bytes: &mut Vec<u8>) -> csv::Result<()> {
        let mut writer = Writer::from_writer(bytes);
        writer.write_record(&self.headings)?;
        Ok(writer.flush()?)
    }

    fn write_csv_rows(&self, bytes: &mut Vec<u8>) -> csv::Result<()> {
        // Without quotes, a spreadsheet that splits cells at `;` would find a formula inside a note.
        let has_semicolon = |cell: &Cell| matches!(cell, Cell::Text(text) if text.contains(';'));
        let quoting = if self.rows.iter().flatten().any(has_semicolon) {
            QuoteStyle::NonNumeric
        } else {
            QuoteStyle::Necessary
        };
        let mut writer = WriterBuilder::new().quote_style(quoting).from_writer(bytes);
        for row in &self.rows {
            writer.write_record(row.iter().map(escape_formula))?;
        }
        Ok(writer.flush()?)
    }

    fn add_to(&self, workbook: &mut Workbook) -> Result<(), XlsxError> {
        let bold = Format::new().set_bold();
        let date_format = Format::new().set_num_format("yyyy-mm-dd");
        let sheet = workbook.add_worksheet().set_name(self.name)?;
        sheet.write_row_with_format(0, 0, &self.headings, &bold)?;
        sheet.set_freeze_panes(1, 0)?;
        for (row, cells) in (1..).zip(&self.rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Empty => continue,
                    Cell::Text(text) => sheet.write_string(row, column, input::printable(text))?,
                    Cell::Number(number) => sheet.write_number(row, column, *number)?,
                    Cell::Flag(flag) => sheet.write_boolean(row, column, *flag)?,
                    Cell::Date(date) => {
                        let date = excel_date(*date)?;
                        sheet.write_datetime_with_format(row, column, date, &date_format)?
                    }
                };
            }
        }
        sheet.set_autofit_max_width(MAX_COLUMN_PIXELS).autofit();
        Ok(())
    }
}

fn excel_date(date: NaiveDate) -> Result<ExcelDateTime, XlsxError> {
    ExcelDateTime::from_ymd(date.year() as u16, date.month() as u8, date.day() as u8)
}

/// One sheet for each table.
pub fn xlsx(tables: &[Table]) -> Result<Vec<u8>, Error> {
    let mut workbook = Workbook::new();
    for table in tables {
        table
            .add_to(&mut workbook)
            .map_err(TableError::write_failed)?;
    }
    let bytes = workbook
        .save_to_buffer()
        .map_err(TableError::write_failed)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::tabular;

    fn table() -> Table {
        let cells = vec![
            Cell::of("=1+1"),
            Cell::Number(-2.5),
            Cell::Date("2026-03-31".parse().unwrap()),
        ];
        Table {
            name: "notes",
            headings: ["note", "value", "on"].map(String::from).into(),
            rows: vec![cells],
        }
    }

    #[test]
    fn a_formula_stays_text_and_a_negative_number_stays_a_number() {
        assert_eq!(
            table().csv().unwrap(),
            b"note,value,on\n'=1+1,-2.5,2026-03-31\n"
        );
        assert_eq!(unguarded("'=1+1"), "=1+1");
        let sheets = tabular::parse(xlsx(&[table()]).unwrap(), None).unwrap();
        assert_eq!(sheets[0].rows[1].cells, table().rows[0]);
    }
}
