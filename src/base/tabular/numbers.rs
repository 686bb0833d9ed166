//! Numbers in tables, where a comma may mark decimals or thousands.

use std::cmp::Ordering;

use super::{Cell, Row};
use crate::base::input;

/// The mark that sets off the decimals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    fn mark(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    /// The other of the two marks, which may then group thousands.
    fn group_mark(self) -> char {
        match self {
            Self::Point => ',',
            Self::Comma => '.',
        }
    }
}

/// These group thousands beside either decimal mark.
const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];
const MAX_MAGNITUDE: f64 = 1e100;
/// Odd, so that a full vote cannot be tied.
const MAX_VOTES: usize = 101;

/// Takes off what spreadsheets put round a number: `="12"`, or `'12` to keep it as text.
fn unquoted(text: &str) -> &str {
    text.trim_start_matches(['=', '\'']).trim_matches('"')
}

/// Whether it is a number with either decimal mark.
pub fn looks_numeric(text: &str) -> bool {
    parse(text, Decimal::Point).is_some() || parse(text, Decimal::Comma).is_some()
}

pub fn is_number(cell: &Cell) -> bool {
    match cell {
        Cell::Number(_) => true,
        Cell::Text(text) => looks_numeric(text),
        _ => false,
    }
}

pub fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let text = unquoted(text);
    if !text.ends_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }
    let mark = decimal.mark();
    let is_plain = |byte: u8| {
        byte.is_ascii_alphanumeric() || b"+-".contains(&byte) || char::from(byte) == mark
    };
    if !text.bytes().all(is_plain) {
        return parse_grouped(text, decimal);
    }
    match decimal {
        Decimal::Point => parse_finite(text),
        Decimal::Comma => parse_finite(&text.replace(',', ".")),
    }
}

fn parse_finite(text: &str) -> Option<f64> {
    let value: f64 = text.parse().ok()?;
    (value.abs() < MAX_MAGNITUDE).then_some(value)
}

/// A number that may have groups of thousands, or a typographic minus sign.
fn parse_grouped(text: &str, decimal: Decimal) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal.mark()).unwrap_or((text, ""));
    let digits = whole.trim_start_matches(['-', '+', '−']);
    let groups: Vec<&str> = digits
        .split(|c| c == decimal.group_mark() || GROUP_MARKS.contains(&c))
        .collect();
    if groups.len() > 1 && !are_thousands(&groups) {
        return None;
    }
    let mut plain = groups.concat();
    if whole.starts_with(['-', '−']) {
        plain.insert(0, '-');
    }
    if !fraction.is_empty() {
        plain.push('.');
        plain.push_str(fraction);
    }
    parse_finite(&plain.replace('−', "-"))
}

fn are_thousands(groups: &[&str]) -> bool {
    let [first, rest @ ..] = groups else {
        return false;
    };
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && rest.iter().all(|group| group.len() == 3)
}

pub fn value(cell: &Cell, decimal: Decimal) -> Option<f64> {
    match cell {
        Cell::Number(number) => Some(*number),
        Cell::Text(text) => parse(text, decimal),
        _ => None,
    }
}

/// The mark of a cell that is a number with only one of the two.
fn only_possible_mark(cell: &Cell) -> Option<Decimal> {
    match (value(cell, Decimal::Point), value(cell, Decimal::Comma)) {
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        _ => None,
    }
}

fn majority_mark<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<Decimal> {
    let mut points = 0;
    let mut commas = 0;
    for mark in cells.filter_map(only_possible_mark).take(MAX_VOTES) {
        match mark {
            Decimal::Point => points += 1,
            Decimal::Comma => commas += 1,
        }
    }
    match usize::cmp(&points, &commas) {
        Ordering::Greater => Some(Decimal::Point),
        Ordering::Less => Some(Decimal::Comma),
        Ordering::Equal => None,
    }
}

/// The decimal mark of a column: from its own cells, else from its neighbours.
/// The error has the line and the text of a cell that can be read both ways.
pub fn decimal_of(
    rows: &[&Row],
    column: usize,
    separator: Option<u8>,
) -> Result<Decimal, (usize, String)> {
    let own_cells = rows.iter().map(|row| row.cell(column));
    let all_cells = rows.iter().flat_map(|row| &row.cells);
    if let Some(decimal) = majority_mark(own_cells).or_else(|| majority_mark(all_cells)) {
        return Ok(decimal);
    }
    let Some(row) = rows.iter().find(|row| is_ambiguous(row.cell(column))) else {
        return Ok(Decimal::Point);
    };
    let text = row.cell(column).text();
    // Where commas separate the cells, a point marks decimals.
    if separator == Some(b',') && !text.contains(',') {
        return Ok(Decimal::Point);
    }
    Err((row.line, input::excerpt(&text)))
}

fn is_ambiguous(cell: &Cell) -> bool {
    value(cell, Decimal::Point) != value(cell, Decimal::Comma)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn column(texts: &[&str]) -> Result<Vec<f64>, usize> {
        let rows: Vec<Row> = (1..)
            .zip(texts)
            .map(|(line, text)| Row {
                line,
                cells: vec![Cell::of(text)],
            })
            .collect();
        let decimal = decimal_of(&rows.iter().collect::<Vec<_>>(), 0, Some(b';'))
            .map_err(|(line, _)| line)?;
        Ok(rows
            .iter()
            .filter_map(|row| value(row.cell(0), decimal))
            .collect())
    }

    #[test]
    fn a_column_shows_its_own_decimal_mark() {
        let spellings = [
            ["-0.5", "1,234"],
            ["-0,5", "1.234"],
            ["−0,5", "1\u{a0}234,0"],
            ["-5e-001", "1'234.0"],
            ["-5,0E-1", "1234"],
        ];
        for texts in spellings {
            assert_eq!(column(&texts), Ok(vec![-0.5, 1234.0]), "{texts:?}");
        }
    }

    #[test]
    fn a_column_that_does_not_show_it_is_refused_with_the_line() {
        assert_eq!(column(&["998", "1.002"]), Err(2));
    }

    #[test]
    fn words_and_dates_are_not_numbers() {
        for text in [
            "nan",
            "inf",
            "-----",
            "20.02.2008",
            "10/19/2023",
            "1,2,3",
            "",
            ".",
            "1e999",
            "46NT71",
        ] {
            assert!(!looks_numeric(text), "{text}");
        }
    }
}
