//! One column of a table, read as numbers.

use super::heading::Heading;
use super::table::SampleTable;
use super::units::{Dimension, Unit};
use super::{ReadError, UsedColumn};
use crate::base::tabular::numbers::{self, Decimal};
use crate::base::tabular::{Row, Sheet};
use crate::machines::tensile::rules::fit::Fit;

/// Two columns are compared at about this many rows.
const ROWS_COMPARED: usize = 500;

/// The values of a column, with one for each row of samples.
pub struct Column<'a> {
    pub index: usize,
    pub heading: &'a Heading,
    /// What the file's numbers were taken to be in.
    pub unit: Unit,
    /// Neither the file nor the user gave the unit.
    pub is_unit_assumed: bool,
    /// In the base unit of their dimension. NaN where a cell has no number.
    pub values: Vec<f64>,
}

/// Reads the columns of one table.
#[derive(Clone, Copy)]
pub struct ColumnReader<'a> {
    pub table: &'a SampleTable<'a>,
    /// The decimal mark, if the user has given it.
    pub decimal: Option<Decimal>,
}

impl<'a> ColumnReader<'a> {
    /// The unit is the user's, or else the heading's, or else the base unit of `assumed`.
    pub fn read(
        self,
        index: usize,
        user_unit: Option<Unit>,
        assumed: Dimension,
    ) -> Result<Column<'a>, ReadError> {
        let table = self.table;
        let heading = &table.headings[index];
        let decimal = decimal_mark(self.decimal, table.sheet, &table.rows, index)?;
        let mut values: Vec<f64> = table
            .rows
            .iter()
            .map(|row| numbers::value(row.cell(index), decimal).unwrap_or(f64::NAN))
            .collect();
        let stated_unit = user_unit.or(heading.unit);
        let unit = stated_unit.unwrap_or_else(|| assumed_unit(assumed, &values));
        for value in &mut values {
            *value *= unit.factor;
        }
        Ok(Column {
            index,
            heading,
            unit,
            is_unit_assumed: stated_unit.is_none(),
            values,
        })
    }
}

/// A strain of more than one is taken to be in percent.
fn assumed_unit(dimension: Dimension, values: &[f64]) -> Unit {
    if dimension == Dimension::Strain
        && values.iter().any(|&value| value > 1.0)
        && let Some(percent) = Unit::named("%")
    {
        return percent;
    }
    Unit::base(dimension)
}

/// The mark that the user has given, or else the one that a column's numbers show.
pub fn decimal_mark(
    given: Option<Decimal>,
    sheet: &Sheet,
    rows: &[&Row],
    column: usize,
) -> Result<Decimal, ReadError> {
    if let Some(decimal) = given {
        return Ok(decimal);
    }
    numbers::decimal_of(rows, column, sheet.separator)
        .map_err(|(line, text)| ReadError::UnclearDecimalMark { line, text })
}

impl Column<'_> {
    pub fn is_length(&self) -> bool {
        self.unit.dimension == Dimension::Length
    }

    /// A channel with no sensor on it holds one value throughout.
    pub fn varies(&self) -> bool {
        let mut present = self.values.iter().filter(|value| value.is_finite());
        let Some(first) = present.next() else {
            return false;
        };
        present.any(|value| value != first)
    }

    /// Fits this column as y to another as x.
    pub fn fit_against(&self, other: &Self) -> Option<Fit> {
        let step = self.values.len() / ROWS_COMPARED + 1;
        let pairs: Vec<(f64, f64)> = (0..self.values.len())
            .step_by(step)
            .map(|row| (other.values[row], self.values[row]))
            .filter(|(x, y)| x.is_finite() && y.is_finite())
            .collect();
        Fit::of(&pairs)
    }

    pub fn as_used(&self) -> UsedColumn {
        UsedColumn {
            name: self.heading.name.clone(),
            unit: self.unit,
        }
    }
}
