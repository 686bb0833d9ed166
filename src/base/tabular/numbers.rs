//! Numbers in tables, where a comma may mark decimals or thousands.

use super::{Cell, Row};
use crate::base::i18n::Text;
use crate::base::input;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// Takes off what spreadsheets put round a number: `="12"`, or `'12` to keep it as text.
fn bare(text: &str) -> &str {
    text.trim_start_matches(['=', '\'']).trim_matches('"')
}

pub fn looks_numeric(text: &str) -> bool {
    parse(text, Decimal::Point)
        .or_else(|| parse(text, Decimal::Comma))
        .is_some()
}

pub fn is_number(cell: &Cell) -> bool {
    match cell {
        Cell::Number(_) => true,
        Cell::Text(text) => looks_numeric(text),
        _ => false,
    }
}

pub fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let text = bare(text);
    if !text.ends_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }
    let finite = |text: &str| text.parse().ok().filter(|value: &f64| value.abs() < 1e100);
    let (mark, group) = if decimal == Decimal::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    if text.bytes().all(|byte| {
        byte.is_ascii_alphanumeric() || b"+-".contains(&byte) || char::from(byte) == mark
    }) {
        return if decimal == Decimal::Point {
            finite(text)
        } else {
            finite(&text.replace(',', "."))
        };
    }
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    let digits = whole.trim_start_matches(['-', '+', '−']);
    let groups: Vec<&str> = digits
        .split(|c| c == group || GROUP_MARKS.contains(&c))
        .collect();
    let well_grouped = groups.len() == 1
        || ((1..=3).contains(&groups[0].len())
            && !digits.starts_with('0')
            && groups[1..].iter().all(|three| three.len() == 3));
    let sign = if whole.starts_with(['-', '−']) {
        "-"
    } else {
        ""
    };
    let point = if fraction.is_empty() { "" } else { "." };
    well_grouped
        .then(|| finite(&format!("{sign}{}{point}{fraction}", groups.concat()).replace('−', "-")))?
}

pub fn value(cell: &Cell, decimal: Decimal) -> Option<f64> {
    match cell {
        Cell::Number(number) => Some(*number),
        Cell::Text(text) => parse(text, decimal),
        _ => None,
    }
}

/// The mark of the cells that can be read in one way only.
fn shown_by<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<Decimal> {
    let only_way = |cell: &Cell| match (value(cell, Decimal::Point), value(cell, Decimal::Comma)) {
        (Some(_), None) => Some(1),
        (None, Some(_)) => Some(-1),
        _ => None,
    };
    match cells.filter_map(only_way).take(101).sum::<i32>() {
        0 => None,
        1.. => Some(Decimal::Point),
        _ => Some(Decimal::Comma),
    }
}

/// The decimal mark of a column: from its own cells, else from its neighbours. The error has the line.
pub fn decimal_of(
    rows: &[&Row],
    column: usize,
    separator: Option<u8>,
) -> Result<Decimal, (usize, Text)> {
    let own = || rows.iter().map(|row| row.cell(column));
    if let Some(decimal) =
        shown_by(own()).or_else(|| shown_by(rows.iter().flat_map(|row| &row.cells)))
    {
        return Ok(decimal);
    }
    let two_ways = |row: &&&Row| {
        value(row.cell(column), Decimal::Point) != value(row.cell(column), Decimal::Comma)
    };
    match rows.iter().find(two_ways) {
        Some(row) if separator != Some(b',') || row.cell(column).text().contains(',') => Err((
            row.line,
            msg!(
                "table.decimal",
                text = input::excerpt(&row.cell(column).text())
            ),
        )),
        _ => Ok(Decimal::Point),
    }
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
