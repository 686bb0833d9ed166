//! A table of calibration points.

use super::ReadError;
use super::column::decimal_mark;
use super::heading::Heading;
use super::vocabulary::{INDICATED, REFERENCE};
use crate::base::input::excerpt;
use crate::base::tabular::numbers::{self, Decimal, is_number};
use crate::base::tabular::{Row, Sheet};
use crate::machines::tensile::rules::calibration::Pair;

/// The first point stands within this many rows under the headings.
const MAX_ROWS_TO_FIRST_POINT: usize = 2;

/// The indices of the two columns.
struct Columns {
    indicated: usize,
    reference: usize,
    /// From the indicated unit to that of the reference.
    conversion: f64,
}

impl Columns {
    /// `None` unless the row is one of headings that names both.
    fn named_in(row: &Row) -> Option<Self> {
        if row.cells.iter().any(is_number) {
            return None;
        }
        // A label such as `Data:` stands before the headings, and over no column.
        let has_label = row.cell(0).text().ends_with(':');
        let headings: Vec<Heading> = row.cells[usize::from(has_label)..]
            .iter()
            .map(|cell| Heading::parse(&cell.text(), ""))
            .collect();
        let reference = headings
            .iter()
            .position(|heading| heading.mentions(REFERENCE))?;
        let indicated = (0..headings.len())
            .find(|&column| column != reference && headings[column].mentions(INDICATED))?;
        let conversion = match (headings[indicated].unit, headings[reference].unit) {
            (Some(from), Some(to)) => from.factor / to.factor,
            _ => 1.0,
        };
        Some(Self {
            indicated,
            reference,
            conversion,
        })
    }

    /// How many of the two columns have a number in a row.
    fn numbers_in(&self, row: &Row) -> usize {
        let cells = [row.cell(self.indicated), row.cell(self.reference)];
        cells.into_iter().filter(|cell| is_number(cell)).count()
    }
}

/// The points of the first table in the sheets, in the unit of its reference.
pub fn read(sheets: &[Sheet], decimal: Option<Decimal>) -> Result<Vec<Pair>, ReadError> {
    for sheet in sheets {
        for (index, row) in sheet.rows.iter().enumerate() {
            let Some(columns) = Columns::named_in(row) else {
                continue;
            };
            let below = &sheet.rows[index + 1..];
            let mut first_rows = below.iter().take(MAX_ROWS_TO_FIRST_POINT);
            if first_rows.any(|row| columns.numbers_in(row) == 2) {
                return read_pairs(sheet, below, &columns, decimal);
            }
        }
    }
    Err(ReadError::NoCalibrationColumns)
}

/// A row with a number in either column must have one in both.
fn read_pairs(
    sheet: &Sheet,
    rows: &[Row],
    columns: &Columns,
    decimal: Option<Decimal>,
) -> Result<Vec<Pair>, ReadError> {
    let rows: Vec<&Row> = rows
        .iter()
        .filter(|row| columns.numbers_in(row) > 0)
        .collect();
    let read_column = |column: usize| -> Result<Vec<f64>, ReadError> {
        let decimal = decimal_mark(decimal, sheet, &rows, column)?;
        rows.iter()
            .map(|row| number(row, column, decimal))
            .collect()
    };
    let indicated = read_column(columns.indicated)?;
    let references = read_column(columns.reference)?;
    let pair = |(indicated, reference): (f64, f64)| Pair {
        indicated: indicated * columns.conversion,
        reference,
    };
    Ok(indicated.into_iter().zip(references).map(pair).collect())
}

fn number(row: &Row, column: usize, decimal: Decimal) -> Result<f64, ReadError> {
    let cell = row.cell(column);
    numbers::value(cell, decimal).ok_or_else(|| ReadError::NotANumber {
        line: row.line,
        text: excerpt(&cell.text()),
    })
}
