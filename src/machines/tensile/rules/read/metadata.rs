//! What a file says beside its samples: the specimen's sizes, and the machine's own results.

use std::ptr;

use super::heading::Heading;
use super::sizes::{Size, Sizes};
use super::table::is_word;
use super::units::{Dimension, Unit};
use crate::base::tabular::numbers::{self, Decimal, is_number};
use crate::base::tabular::{Cell, Row, Sheet};

/// Labels are looked for this far from the top of a sheet, and this far from its bottom.
const TOP_ROWS: usize = 300;
const BOTTOM_ROWS: usize = 29;
/// This many values under the first are checked for being the same.
const REPEATS_CHECKED: usize = 20;
const MAX_PRINTED_RESULTS: usize = 20;

/// A result that the testing machine worked out itself.
#[derive(Debug, Clone, PartialEq)]
pub struct PrintedResult {
    pub name: String,
    pub value: f64,
    pub unit: &'static str,
}

/// All the labelled values of a file that are of use.
#[derive(Default)]
pub struct Metadata {
    pub sizes: Sizes,
    pub printed: Vec<PrintedResult>,
}

struct LabelledValue {
    label: Heading,
    value: f64,
}

impl LabelledValue {
    fn new(name: &str, value: f64, unit: &str) -> Self {
        let label = Heading::parse(name, unit);
        Self { label, value }
    }
}

impl Metadata {
    /// The sheet of the samples goes before the file's other sheets.
    pub fn gather(sample_sheet: &Sheet, sheets: &[Sheet]) -> Self {
        let mut metadata = Self::default();
        metadata.search(&sample_sheet.rows);
        for sheet in sheets {
            if !ptr::eq(sheet, sample_sheet) {
                metadata.search(&sheet.rows);
            }
        }
        metadata
    }

    fn search(&mut self, rows: &[Row]) {
        for (index, row) in rows.iter().enumerate() {
            if index >= TOP_ROWS && index + BOTTOM_ROWS < rows.len() {
                continue;
            }
            for (column, cell) in row.cells.iter().enumerate() {
                if !is_word(cell) {
                    continue;
                }
                let name = cell.text();
                let found = value_in_label(&name)
                    .or_else(|| value_beside(&name, &row.cells[column + 1..]))
                    .or_else(|| value_below(&name, &rows[index + 1..], column));
                if let Some(found) = found {
                    self.add(&found.label, found.value);
                }
            }
        }
    }

    fn add(&mut self, label: &Heading, value: f64) {
        if let Some(size) = Size::named(label) {
            self.sizes.add(size, label, value);
            return;
        }
        let Some(unit) = label.unit else {
            return;
        };
        let is_result = matches!(
            unit.dimension,
            Dimension::Force | Dimension::Stress | Dimension::Strain
        );
        let is_only_a_unit = Unit::named(&label.name).is_some();
        if is_result && !is_only_a_unit && self.printed.len() < MAX_PRINTED_RESULTS {
            self.printed.push(PrintedResult {
                name: label.name.trim_end_matches(':').to_owned(),
                value,
                unit: unit.name,
            });
        }
    }
}

/// `Width: 12.5 mm`
fn value_in_label(text: &str) -> Option<LabelledValue> {
    let (name, rest) = text.split_once([':', '='])?;
    let (value, unit) = number_and_unit(rest)?;
    Some(LabelledValue::new(name, value, unit))
}

/// In the cells to the right: `12.5 mm`, or `12.5` and `mm` in either order.
fn value_beside(name: &str, cells: &[Cell]) -> Option<LabelledValue> {
    let mut filled = cells.iter().filter(|cell| **cell != Cell::Empty);
    let first = filled.next()?;
    let second = filled.next().unwrap_or(&Cell::Empty);
    if let Some(value) = lone_number(first) {
        return Some(LabelledValue::new(name, value, &second.text()));
    }
    let first = first.text();
    match number_and_unit(&first) {
        Some((value, "")) => Some(LabelledValue::new(name, value, &second.text())),
        Some((value, unit)) => Some(LabelledValue::new(name, value, unit)),
        None if Unit::named(&first).is_some() => {
            Some(LabelledValue::new(name, lone_number(second)?, &first))
        }
        None => None,
    }
}

/// In the rows below, perhaps after a unit.
fn value_below(name: &str, rows: &[Row], column: usize) -> Option<LabelledValue> {
    let mut cells = rows.iter().map(|row| row.cell(column)).peekable();
    let unit = cells.next_if(|cell| !is_number(cell));
    let value = lone_number(cells.next()?)?;
    // Several different values are several specimens, or a column of samples.
    let mut further_values = cells.map_while(lone_number).take(REPEATS_CHECKED);
    if further_values.any(|other| other != value) {
        return None;
    }
    let unit = unit.map(Cell::text).unwrap_or_default();
    Some(LabelledValue::new(name, value, &unit))
}

/// A lone number has no neighbours to show its decimal mark, and no size is in the thousands.
fn lone_number(cell: &Cell) -> Option<f64> {
    let text = cell.text();
    let decimal = if text.rfind(',') > text.rfind('.') {
        Decimal::Comma
    } else {
        Decimal::Point
    };
    numbers::value(cell, decimal)
}

/// `12.5 mm`, or `12.5` with an empty unit.
fn number_and_unit(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let digits_end = text
        .find(|c: char| !c.is_ascii_digit() && !".,-".contains(c))
        .unwrap_or(text.len());
    let (digits, unit) = text.split_at(digits_end);
    let value = lone_number(&Cell::of(digits))?;
    (unit.is_empty() || Unit::named(unit).is_some()).then_some((value, unit))
}
