//! Finding the table of samples among preambles, unit rows and repeated headings.

use super::heading::{Heading, Role};
use super::units::Unit;
use super::{Overrides, Refusal};
use crate::base::input;
use crate::base::tabular::numbers::{self, Decimal, is_number};
use crate::base::tabular::{Cell, Row, Sheet};

/// Rows of units and remarks between the names and the first sample.
const MOST_ROWS_BETWEEN: usize = 3;
const FEWEST_SAMPLES: usize = 3;
const MOST_CANDIDATES: usize = 2000;

pub struct Layout<'a> {
    pub sheet: &'a Sheet,
    /// The index of the row of names, or of the first sample if there is none.
    pub start: usize,
    pub headings: Vec<Heading>,
    pub load_column: usize,
    pub rows: Vec<&'a Row>,
    /// The lines among the samples whose load is neither a number nor part of a heading.
    pub unreadable: Vec<usize>,
}

/// Not a number, and not what programs write for a missing one.
pub fn is_word(cell: &Cell) -> bool {
    matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic) && !is_number(cell) && !["nan", "na", "n/a", "#n/a", "inf", "-inf", "null", "none"].iter().any(|gap| text.eq_ignore_ascii_case(gap)))
}

/// By its number, counted from one, or by its name.
pub fn column_called(wanted: &str, headings: &[Heading]) -> Option<usize> {
    let by_number = wanted
        .trim()
        .parse::<usize>()
        .ok()
        .and_then(|number| number.checked_sub(1))
        .filter(|index| *index < headings.len());
    let part_of = || {
        headings
            .iter()
            .position(|heading| input::matches_search(&heading.name, wanted))
    };
    by_number
        .or_else(|| {
            headings
                .iter()
                .position(|heading| input::same_words(&heading.name, wanted))
        })
        .or_else(part_of)
}

fn headings_at(rows: &[Row], index: usize) -> Vec<Heading> {
    let units = rows
        .get(index + 1)
        .filter(|below| !below.cells.iter().any(is_number));
    let heading = |(column, cell): (usize, &Cell)| {
        Heading::read(
            &cell.text(),
            &units
                .map(|units| units.cell(column).text())
                .unwrap_or_default(),
        )
    };
    rows[index].cells.iter().enumerate().map(heading).collect()
}

fn load_among(headings: &[Heading], overrides: &Overrides) -> Option<usize> {
    if let Some(wanted) = &overrides.force_column {
        return column_called(wanted, headings);
    }
    let loads = (0..headings.len())
        .filter(|column| matches!(headings[*column].role(), Some(Role::Force | Role::Stress)));
    loads.min_by_key(|column| {
        (
            headings[*column].role() != Some(Role::Force),
            headings[*column].unit.is_none(),
            !headings[*column].names_force(),
        )
    })
}

impl<'a> Layout<'a> {
    /// Of the rows that name a load, the one with the longest unbroken table under it.
    pub fn find(sheet: &'a Sheet, overrides: &Overrides) -> Option<Self> {
        let rows = &sheet.rows;
        let worded = (0..rows.len()).filter(|index| rows[*index].cells.iter().any(is_word));
        let table_under = |index: usize| {
            let headings = headings_at(rows, index);
            let column = load_among(&headings, overrides)
                .filter(|column| !is_number(rows[index].cell(*column)))?;
            let first = (index + 1..rows.len())
                .take(MOST_ROWS_BETWEEN + 1)
                .find(|below| is_number(rows[*below].cell(column)))?;
            let length = rows[first..]
                .iter()
                .take_while(|row| !is_word(row.cell(column)))
                .take(MOST_CANDIDATES)
                .filter(|row| is_number(row.cell(column)))
                .count();
            let known = headings
                .iter()
                .filter(|heading| heading.role().is_some() && Unit::named(&heading.name).is_none())
                .count();
            Some(((length, known), index, first, column, headings))
        };
        let mut tables: Vec<_> = worded
            .take(MOST_CANDIDATES)
            .filter_map(table_under)
            .collect();
        tables.reverse();
        let Some(best) = tables.iter().max_by_key(|table| table.0) else {
            return Self::unheaded(sheet, overrides);
        };
        let (_, start, first, load_column, headings) =
            tables.iter().rfind(|table| table.4 == best.4)?.clone();
        Self::with_rows(sheet, start, first, headings, load_column)
    }

    fn unheaded(sheet: &'a Sheet, overrides: &Overrides) -> Option<Self> {
        let column = overrides
            .force_column
            .as_ref()?
            .trim()
            .parse::<usize>()
            .ok()?
            .checked_sub(1)?;
        let first = sheet
            .rows
            .iter()
            .position(|row| is_number(row.cell(column)))?;
        let headings = (1..=sheet.rows[first].cells.len())
            .map(|number| Heading::read(&number.to_string(), ""))
            .collect();
        Self::with_rows(sheet, first, first, headings, column)
    }

    fn with_rows(
        sheet: &'a Sheet,
        start: usize,
        first: usize,
        headings: Vec<Heading>,
        load_column: usize,
    ) -> Option<Self> {
        let pattern = &sheet.rows[first];
        // A summary under the table has a word where the samples have none.
        let unworded: Vec<usize> = (0..headings.len())
            .filter(|column| {
                !is_word(pattern.cell(*column))
                    && (*column == 0 || headings[*column].role() == Some(Role::Time))
            })
            .collect();
        let is_sample = |row: &&Row| {
            is_number(row.cell(load_column))
                && !unworded.iter().any(|column| is_word(row.cell(*column)))
        };
        let (rows, others): (Vec<&Row>, Vec<&Row>) =
            sheet.rows[first..].iter().partition(is_sample);
        let spoilt = |row: &&&Row| {
            row.cell(load_column)
                .text()
                .contains(|c: char| c.is_ascii_digit())
                && !is_number(row.cell(load_column))
                && sheet.rows[..first]
                    .iter()
                    .all(|above| above.cell(load_column) != row.cell(load_column))
        };
        let unreadable = others.iter().filter(spoilt).map(|row| row.line).collect();
        (rows.len() >= FEWEST_SAMPLES).then_some(Self {
            sheet,
            start,
            headings,
            load_column,
            rows,
            unreadable,
        })
    }

    /// NaN where a cell has no number.
    pub fn values(
        &self,
        column: usize,
        factor: f64,
        decimal: Option<Decimal>,
    ) -> Result<Vec<f64>, Refusal> {
        let decimal = decimal
            .map_or_else(
                || numbers::decimal_of(&self.rows, column, self.sheet.separator),
                Ok,
            )
            .map_err(|(line, why)| (Some(line), why))?;
        Ok(self
            .rows
            .iter()
            .map(|row| {
                numbers::value(row.cell(column), decimal).map_or(f64::NAN, |value| value * factor)
            })
            .collect())
    }
}
