//! Finding the table of samples among preambles, unit rows and repeated headings.

use std::cmp::Reverse;

use super::Overrides;
use super::heading::{Heading, Role};
use super::units::Unit;
use super::vocabulary::FORCE;
use crate::base::input;
use crate::base::tabular::numbers::is_number;
use crate::base::tabular::{Cell, Row, Sheet};

/// Rows of units and remarks between the headings and the first sample.
const MAX_ROWS_BETWEEN: usize = 3;
const MIN_SAMPLES: usize = 3;
/// These bound the search in a large file.
const MAX_HEADING_ROWS_TRIED: usize = 2000;
const MAX_SAMPLES_COUNTED: usize = 2000;

/// What programs write for a missing number.
const MISSING_VALUES: [&str; 8] = ["nan", "na", "n/a", "#n/a", "inf", "-inf", "null", "none"];

/// The samples of one sheet, not yet read as numbers.
pub struct SampleTable<'a> {
    pub sheet: &'a Sheet,
    /// The line of the headings, or of the first sample if there are none.
    pub first_line: usize,
    pub headings: Vec<Heading>,
    pub load_column: usize,
    pub rows: Vec<&'a Row>,
    /// The lines among the samples whose load is neither a number nor part of a heading.
    pub unreadable_lines: Vec<usize>,
}

/// Where a table may begin, as indices of a sheet's rows.
struct TableStart {
    heading_row: usize,
    first_sample_row: usize,
    headings: Vec<Heading>,
    load_column: usize,
}

impl<'a> SampleTable<'a> {
    pub fn find(sheet: &'a Sheet, overrides: &Overrides) -> Option<Self> {
        let start = TableStart::with_headings(&sheet.rows, overrides)
            .or_else(|| TableStart::without_headings(&sheet.rows, overrides))?;
        let (preamble, body) = sheet.rows.split_at(start.first_sample_row);
        let load_column = start.load_column;
        let label_columns = start.summary_label_columns(&body[0]);

        let mut rows = Vec::new();
        let mut unreadable_lines = Vec::new();
        for row in body {
            let load = row.cell(load_column);
            if is_number(load) {
                if !label_columns
                    .iter()
                    .any(|&column| is_word(row.cell(column)))
                {
                    rows.push(row);
                }
            } else if load.text().contains(|c: char| c.is_ascii_digit()) {
                let repeats_heading = preamble.iter().any(|above| above.cell(load_column) == load);
                if !repeats_heading {
                    unreadable_lines.push(row.line);
                }
            }
        }
        (rows.len() >= MIN_SAMPLES).then_some(Self {
            sheet,
            first_line: sheet.rows[start.heading_row].line,
            headings: start.headings,
            load_column,
            rows,
            unreadable_lines,
        })
    }

    /// The indices of the columns that have a role, from the left.
    pub fn columns_with(&self, role: Role) -> impl Iterator<Item = usize> {
        (0..self.headings.len()).filter(move |&column| self.headings[column].role() == Some(role))
    }
}

impl TableStart {
    /// Of the rows that name a load, the one with the longest unbroken table under it.
    fn with_headings(rows: &[Row], overrides: &Overrides) -> Option<Self> {
        let candidates: Vec<Self> = (0..rows.len())
            .filter(|&index| rows[index].cells.iter().any(is_word))
            .take(MAX_HEADING_ROWS_TRIED)
            .filter_map(|index| Self::at(rows, index, overrides))
            .collect();
        // Of equals, `min_by_key` takes the first.
        let best = candidates
            .iter()
            .min_by_key(|start| Reverse((start.unbroken_samples(rows), start.known_headings())))?;
        // A table whose headings are repeated on each page begins at the first of them.
        let headings = best.headings.clone();
        candidates
            .into_iter()
            .find(|start| start.headings == headings)
    }

    /// `None` unless this row names a load, and numbers follow.
    fn at(rows: &[Row], heading_row: usize, overrides: &Overrides) -> Option<Self> {
        let headings = parse_headings(&rows[heading_row], rows.get(heading_row + 1));
        let load_column = match &overrides.force_column {
            Some(wanted) => find_column(wanted, &headings)?,
            None => likeliest_load_column(&headings)?,
        };
        if is_number(rows[heading_row].cell(load_column)) {
            return None;
        }
        let first_sample_row = (heading_row + 1..rows.len())
            .take(MAX_ROWS_BETWEEN + 1)
            .find(|&index| is_number(rows[index].cell(load_column)))?;
        Some(Self {
            heading_row,
            first_sample_row,
            headings,
            load_column,
        })
    }

    /// Bare numbers are a table only if the user has given the number of the load's column.
    fn without_headings(rows: &[Row], overrides: &Overrides) -> Option<Self> {
        let load_column = column_index(overrides.force_column.as_ref()?)?;
        let first_sample_row = rows
            .iter()
            .position(|row| is_number(row.cell(load_column)))?;
        let headings = (1..=rows[first_sample_row].cells.len())
            .map(|number| Heading::parse(&number.to_string(), ""))
            .collect();
        Some(Self {
            heading_row: first_sample_row,
            first_sample_row,
            headings,
            load_column,
        })
    }

    /// How many loads come before the next word in their column.
    fn unbroken_samples(&self, rows: &[Row]) -> usize {
        rows[self.first_sample_row..]
            .iter()
            .map(|row| row.cell(self.load_column))
            .take_while(|cell| !is_word(cell))
            .take(MAX_SAMPLES_COUNTED)
            .filter(|cell| is_number(cell))
            .count()
    }

    /// Bare units do not count, so that a row of names goes before the row of units under it.
    fn known_headings(&self) -> usize {
        self.headings
            .iter()
            .filter(|heading| heading.role().is_some() && Unit::named(&heading.name).is_none())
            .count()
    }

    /// The columns in which a summary under the table has a word, and the samples have none.
    fn summary_label_columns(&self, first_sample: &Row) -> Vec<usize> {
        (0..self.headings.len())
            .filter(|&column| column == 0 || self.headings[column].role() == Some(Role::Time))
            .filter(|&column| !is_word(first_sample.cell(column)))
            .collect()
    }
}

/// A next row with no numbers in it is taken for the units.
fn parse_headings(names: &Row, next_row: Option<&Row>) -> Vec<Heading> {
    let units = next_row.filter(|row| !row.cells.iter().any(is_number));
    let mut headings = Vec::new();
    for (column, name) in names.cells.iter().enumerate() {
        let unit = units.map(|row| row.cell(column).text()).unwrap_or_default();
        headings.push(Heading::parse(&name.text(), &unit));
    }
    headings
}

/// A force goes before a stress, then a column with a unit, then one that is named as a force.
fn likeliest_load_column(headings: &[Heading]) -> Option<usize> {
    (0..headings.len())
        .filter(|&column| matches!(headings[column].role(), Some(Role::Force | Role::Stress)))
        .min_by_key(|&column| {
            let heading = &headings[column];
            let is_force = heading.role() == Some(Role::Force);
            Reverse((is_force, heading.unit.is_some(), heading.mentions(FORCE)))
        })
}

/// The column that a user means: by its number, by its name, or by a part of its name.
pub fn find_column(wanted: &str, headings: &[Heading]) -> Option<usize> {
    if let Some(index) = column_index(wanted)
        && index < headings.len()
    {
        return Some(index);
    }
    let names = || headings.iter().map(|heading| &heading.name);
    names()
        .position(|name| input::same_words(name, wanted))
        .or_else(|| names().position(|name| input::matches_search(name, wanted)))
}

/// Users count columns from one.
fn column_index(text: &str) -> Option<usize> {
    let number: usize = text.trim().parse().ok()?;
    number.checked_sub(1)
}

/// Text with a letter in it that is neither a number nor a missing one.
pub fn is_word(cell: &Cell) -> bool {
    let Cell::Text(text) = cell else {
        return false;
    };
    let is_missing = |word: &&str| text.eq_ignore_ascii_case(word);
    text.contains(char::is_alphabetic) && !is_number(cell) && !MISSING_VALUES.iter().any(is_missing)
}
