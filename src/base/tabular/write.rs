//! Writing tables in which users' text stays text.

use std::fmt::Display;

use chrono::Datelike;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, XlsxError};

use super::Cell;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input;

const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    pub name: &'static str,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

/// Undoes the guard that [`Table::csv`] puts before text, for reading our own exports back.
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(FORMULA_STARTS))
        .unwrap_or(text)
}

fn guarded(cell: &Cell) -> String {
    let text = input::printable(&cell.text());
    match cell {
        Cell::Text(_) if text.trim_start().starts_with(FORMULA_STARTS) => format!("'{text}"),
        _ => text,
    }
}

fn failed(error: impl Display) -> Text {
    msg!("table.write_failed", error = error)
}

impl Cell {
    pub fn json(&self) -> serde_json::Value {
        match self {
            Self::Empty => serde_json::Value::Null,
            Self::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => {
                (*number as i64).into()
            }
            Self::Number(number) => (*number).into(),
            Self::Flag(flag) => (*flag).into(),
            Self::Text(_) | Self::Date(_) => self.text().into(),
        }
    }
}

impl Table {
    /// One object for each row, with the headings as its keys.
    pub fn objects(&self) -> impl Iterator<Item = serde_json::Map<String, serde_json::Value>> {
        self.rows.iter().map(|row| {
            self.headings
                .iter()
                .cloned()
                .zip(row.iter().map(Cell::json))
                .collect()
        })
    }
    pub fn csv(&self) -> Result<Vec<u8>, Error> {
        // Quoted, or a spreadsheet that parts cells at `;` would find a formula inside a note.
        let risky = |cell: &Cell| matches!(cell, Cell::Text(text) if text.contains(';'));
        let quoting = if self.rows.iter().flatten().any(risky) {
            csv::QuoteStyle::NonNumeric
        } else {
            csv::QuoteStyle::Necessary
        };
        let mut headings = csv::Writer::from_writer(Vec::new());
        headings.write_record(&self.headings).map_err(failed)?;
        let mut writer = csv::WriterBuilder::new()
            .quote_style(quoting)
            .from_writer(headings.into_inner().map_err(failed)?);
        for row in &self.rows {
            writer
                .write_record(row.iter().map(guarded))
                .map_err(failed)?;
        }
        Ok(writer.into_inner().map_err(failed)?)
    }

    fn add_to(&self, workbook: &mut Workbook) -> Result<(), XlsxError> {
        let (bold, date_format) = (
            Format::new().set_bold(),
            Format::new().set_num_format("yyyy-mm-dd"),
        );
        let sheet = workbook.add_worksheet().set_name(self.name)?;
        sheet
            .write_row_with_format(0, 0, &self.headings, &bold)?
            .set_freeze_panes(1, 0)?;
        for (row, cells) in (1..).zip(&self.rows) {
            for (column, cell) in (0..).zip(cells) {
                match cell {
                    Cell::Empty => continue,
                    Cell::Text(text) => sheet.write_string(row, column, input::printable(text))?,
                    Cell::Number(number) => sheet.write_number(row, column, *number)?,
                    Cell::Flag(flag) => sheet.write_boolean(row, column, *flag)?,
                    Cell::Date(date) => {
                        let date = ExcelDateTime::from_ymd(
                            date.year() as u16,
                            date.month() as u8,
                            date.day() as u8,
                        )?;
                        sheet.write_datetime_with_format(row, column, date, &date_format)?
                    }
                };
            }
        }
        sheet.set_autofit_max_width(400).autofit();
        Ok(())
    }
}

/// One sheet for each table.
pub fn xlsx(tables: &[Table]) -> Result<Vec<u8>, Error> {
    let mut workbook = Workbook::new();
    tables
        .iter()
        .try_for_each(|table| table.add_to(&mut workbook))
        .map_err(failed)?;
    Ok(workbook.save_to_buffer().map_err(failed)?)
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
