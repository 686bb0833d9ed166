//! Text tables, with the separator found from the content.

use super::numbers::looks_numeric;
use super::{Cell, Row, Sheet, within_limits};
use crate::base::error::Error;
use crate::base::i18n::Text;

/// In order of preference when the evidence is equal.
const SEPARATORS: [u8; 5] = [b'\t', b';', b' ', b',', b'|'];
const SAMPLED_LINES: usize = 400;

/// The separators that a line speaks for.
fn evidence(line: &str) -> [bool; 5] {
    let unquoted: String = line.split('"').step_by(2).collect();
    let bytes = unquoted.trim_end().as_bytes();
    let has = |separator: u8| bytes.contains(&separator);
    let spaced = line.split_whitespace().count() > 1 && line.split_whitespace().all(looks_numeric);
    let outside_number = |three: &[u8]| {
        three[1] == b',' && !(three[0].is_ascii_digit() && three[2].is_ascii_digit())
    };
    let otherwise_parted = has(b'\t') || has(b';') || has(b'|') || spaced;
    let comma = has(b',') && (!otherwise_parted || bytes.windows(3).any(outside_number));
    [
        has(b'\t') || line.contains("\"\t\""),
        has(b';'),
        spaced,
        comma,
        has(b'|'),
    ]
}

/// A heading with no comma over nothing but `12,5` is one column with decimal commas.
fn is_one_column(lines: &[&str]) -> bool {
    let is_decimal = |line: &&str| {
        line.matches(',').count() == 1 && !line.contains(['.', ' ']) && looks_numeric(line)
    };
    lines
        .first()
        .is_some_and(|heading| !heading.contains(',') && !looks_numeric(heading))
        && lines
            .iter()
            .filter(|line| line.contains(','))
            .all(is_decimal)
}

fn separator(text: &str) -> u8 {
    let filled = || text.lines().filter(|line| !line.trim().is_empty());
    // The end of the file as well, in case a long preamble is laid out differently.
    let lines: Vec<&str> = filled()
        .take(SAMPLED_LINES)
        .chain(filled().rev().take(SAMPLED_LINES))
        .collect();
    let mut votes = [0usize; 5];
    for line in &lines {
        votes
            .iter_mut()
            .zip(evidence(line))
            .for_each(|(count, found)| *count += usize::from(found));
    }
    match SEPARATORS
        .into_iter()
        .zip(votes)
        .rev()
        .max_by_key(|(_, count)| *count)
    {
        Some((b',', _)) if is_one_column(&lines) => b'\t',
        Some((separator, _)) => separator,
        None => b',',
    }
}

/// Columns lined up with spaces. A unit in brackets stays with the name before it.
fn spaced_cells(line: &str) -> Vec<Cell> {
    let line = line.trim().trim_start_matches('#').trim_start();
    if line.contains("  ") && !line.split_whitespace().any(looks_numeric) {
        return line
            .split("  ")
            .map(Cell::of)
            .filter(|cell| *cell != Cell::Empty)
            .collect();
    }
    let mut cells = Vec::new();
    for word in line.split_whitespace() {
        match cells.last_mut() {
            Some(Cell::Text(name))
                if word.starts_with(['(', '[']) && !name.ends_with([')', ']']) =>
            {
                name.push(' ');
                name.push_str(word);
            }
            _ => cells.push(Cell::of(word.trim_matches('"'))),
        }
    }
    cells
}

/// The csv crate takes `, "a, b"` for two cells, since the quote does not follow the comma at once.
fn without_space_before_quotes(text: &str, separator: char) -> String {
    let parts = text
        .split('"')
        .enumerate()
        .map(|(index, part)| match part.trim_end_matches(' ') {
            trimmed if index % 2 == 0 && trimmed.ends_with([separator, '\n']) => trimmed,
            _ => part,
        });
    parts.collect::<Vec<_>>().join("\"")
}

pub fn read(text: &str) -> Result<Sheet, Error> {
    let first_line = text.lines().next().unwrap_or_default().trim_matches('"');
    let declared = first_line
        .strip_prefix("sep=")
        .and_then(|rest| rest.bytes().next())
        .filter(u8::is_ascii);
    let separator = declared.unwrap_or_else(|| separator(text));
    let mut rows: Vec<Row> = Vec::new();
    let mut cell_count = 0;
    let mut keep = |line: usize, mut cells: Vec<Cell>| -> Result<(), Error> {
        cells.truncate(
            cells
                .iter()
                .rposition(|cell| *cell != Cell::Empty)
                .map_or(0, |last| last + 1),
        );
        cell_count += cells.len();
        within_limits(rows.len() + 1, cells.len(), cell_count)?;
        if !cells.is_empty() && (declared.is_none() || line > 1) {
            rows.push(Row { line, cells });
        }
        Ok(())
    };
    if separator == b' ' {
        text.lines()
            .enumerate()
            .try_for_each(|(index, line)| keep(index + 1, spaced_cells(line)))?;
    } else if text.contains(" \"") {
        read_separated(
            &without_space_before_quotes(text, separator.into()),
            separator,
            keep,
        )?;
    } else {
        read_separated(text, separator, keep)?;
    }
    Ok(Sheet {
        name: None,
        rows,
        separator: Some(separator),
        guessed_encoding: None,
    })
}

fn read_separated(
    text: &str,
    separator: u8,
    mut keep: impl FnMut(usize, Vec<Cell>) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = csv::StringRecord::new();
    while reader
        .read_record(&mut record)
        .map_err(|error| Text::same(error.to_string()))?
    {
        let Some(position) = record.position() else {
            continue;
        };
        let source = text
            .as_bytes()
            .get(position.byte() as usize..reader.position().byte() as usize)
            .unwrap_or_default();
        // The position is that of the blank lines before the record.
        let line =
            position.line() as usize + source.iter().take_while(|byte| **byte == b'\n').count();
        if record.as_slice().contains('\n')
            && source.iter().filter(|byte| **byte == b'"').count() % 2 == 1
        {
            return Err(msg!("table.open_quote", line = line).into());
        }
        keep(line, record.iter().map(Cell::of).collect())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_row(text: &str) -> (usize, Vec<String>) {
        let row = read(text).unwrap().rows.pop().unwrap();
        (
            row.line,
            row.cells
                .iter()
                .map(|cell| cell.text().into_owned())
                .collect(),
        )
    }

    #[test]
    fn the_separator_is_found_among_decimal_commas_and_titles() {
        for text in [
            "Test, one\na;b\n0,5;1,5",
            "x\na\tb\n0,5\t1,5",
            "sep=|\na|b\n0,5|1,5",
            "x\na b\n 0,5   1,5",
            "a,b\n\n\"0,5\", \"1,5\",,",
        ] {
            assert_eq!(
                last_row(text),
                (3, vec!["0,5".into(), "1,5".into()]),
                "{text}"
            );
        }
        assert_eq!(
            last_row("task,steps\noil,wipe; oil").1,
            ["oil", "wipe; oil"]
        );
        assert_eq!(last_row("force\n0,5\n1,5").1, ["1,5"]);
    }

    #[test]
    fn an_open_quote_does_not_swallow_the_file() {
        assert!(
            read("a,b\n1,\"x\n2,y\n")
                .unwrap_err()
                .describe()
                .en
                .contains("line 2")
        );
    }

    #[test]
    fn too_many_columns_are_refused() {
        assert!(
            read(&"1,".repeat(300))
                .unwrap_err()
                .describe()
                .en
                .contains("256 columns")
        );
    }
}
