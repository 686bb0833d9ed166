//! A table of calibration points.

use std::path::Path;

use super::heading::Heading;
use crate::base::files::Problem;
use crate::base::input;
use crate::base::tabular::numbers::{self, Decimal, is_number};
use crate::base::tabular::{Row, Sheet};

const INDICATED: &[&str] = &[
    "indicat",
    " reading",
    "display",
    "measured",
    "terbaca",
    "bacaan",
    "tampilan",
    "penunjukan",
    "indikasi",
    "anzeige",
    "indique",
    " x ",
];
const REFERENCE: &[&str] = &[
    "referen", " ref ", "standar", "acuan", "applied", " true ", " y ",
];

fn columns(row: &Row) -> Option<[(usize, Heading); 2]> {
    // A label such as `Data:` stands before the headings, and over no column.
    let labelled = usize::from(row.cell(0).text().ends_with(':'));
    let headings: Vec<Heading> = row.cells[labelled..]
        .iter()
        .map(|cell| Heading::read(&cell.text(), ""))
        .collect();
    let reference = headings
        .iter()
        .position(|heading| heading.says(REFERENCE))?;
    let indicated = (0..headings.len())
        .find(|column| *column != reference && headings[*column].says(INDICATED))?;
    Some([indicated, reference].map(|column| (column, headings[column].clone())))
}

/// Indicated and reference, both in the reference's unit.
pub fn read(
    path: &Path,
    sheets: &[Sheet],
    decimal: Option<Decimal>,
) -> Result<Vec<(f64, f64)>, Problem> {
    let table = |sheet: &Sheet| {
        (0..sheet.rows.len())
            .rev()
            .filter(|index| !sheet.rows[*index].cells.iter().any(is_number))
            .filter_map(|index| {
                let found = columns(&sheet.rows[index])?;
                sheet.rows[index + 1..]
                    .iter()
                    .take(2)
                    .any(|row| found.iter().all(|(column, _)| is_number(row.cell(*column))))
                    .then_some((index, found))
            })
            .next_back()
    };
    let missing = || Problem::new(path, None, msg!("calibration.no_columns"));
    let (sheet, (start, [indicated, reference])) = sheets
        .iter()
        .find_map(|sheet| Some((sheet, table(sheet)?)))
        .ok_or_else(missing)?;
    let rows: Vec<&Row> = sheet.rows[start + 1..]
        .iter()
        .filter(|row| is_number(row.cell(indicated.0)) || is_number(row.cell(reference.0)))
        .collect();
    let read = |column: usize| -> Result<Vec<f64>, Problem> {
        let decimal = decimal
            .map_or_else(|| numbers::decimal_of(&rows, column, sheet.separator), Ok)
            .map_err(|(line, why)| Problem::new(path, Some(line), why))?;
        let bad = |row: &Row| {
            Problem::new(
                path,
                Some(row.line),
                msg!(
                    "input.not_number",
                    text = input::excerpt(&row.cell(column).text())
                ),
            )
        };
        rows.iter()
            .map(|row| numbers::value(row.cell(column), decimal).ok_or_else(|| bad(row)))
            .collect()
    };
    let scale = indicated
        .1
        .unit
        .zip(reference.1.unit)
        .map_or(1.0, |(own, other)| own.factor / other.factor);
    Ok(read(indicated.0)?
        .into_iter()
        .map(|value| value * scale)
        .zip(read(reference.0)?)
        .collect())
}
