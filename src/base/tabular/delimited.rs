//! Reading text tables: CSV and its like, and columns lined up with spaces.

use csv::{ReaderBuilder, StringRecord};

use super::error::TableError;
use super::numbers::looks_numeric;
use super::{Cell, Row, Sheet, check_size, separator};

/// The filled rows that have been read so far.
struct RowCollector {
    rows: Vec<Row>,
    cell_count: usize,
    /// Lines before this one are no part of the table.
    first_line: usize,
}

impl RowCollector {
    fn add(&mut self, line: usize, mut cells: Vec<Cell>) -> Result<(), TableError> {
        while cells.last() == Some(&Cell::Empty) {
            cells.pop();
        }
        self.cell_count += cells.len();
        check_size(self.rows.len() + 1, cells.len(), self.cell_count)?;
        if !cells.is_empty() && line >= self.first_line {
            self.rows.push(Row { line, cells });
        }
        Ok(())
    }
}

pub fn read(text: &str) -> Result<Sheet, TableError> {
    let declared = separator::declared(text);
    let separator = declared.unwrap_or_else(|| separator::detect(text));
    let mut collector = RowCollector {
        rows: Vec::new(),
        cell_count: 0,
        first_line: if declared.is_some() { 2 } else { 1 },
    };
    if separator == b' ' {
        for (index, line) in text.lines().enumerate() {
            collector.add(index + 1, space_separated_cells(line))?;
        }
    } else if text.contains(" \"") {
        let text = without_space_before_quotes(text, separator.into());
        read_csv(&text, separator, &mut collector)?;
    } else {
        read_csv(text, separator, &mut collector)?;
    }
    Ok(Sheet {
        name: None,
        rows: collector.rows,
        separator: Some(separator),
        guessed_encoding: None,
    })
}

/// Columns lined up with spaces. A unit in brackets stays with the name before it.
fn space_separated_cells(line: &str) -> Vec<Cell> {
    let line = line.trim().trim_start_matches('#').trim_start();
    let is_wide_heading = line.contains("  ") && !line.split_whitespace().any(looks_numeric);
    if is_wide_heading {
        let cells = line.split("  ").map(Cell::of);
        return cells.filter(|cell| *cell != Cell::Empty).collect();
    }
    let mut cells = Vec::new();
    for word in line.split_whitespace() {
        if word.starts_with(['(', '['])
            && let Some(Cell::Text(name)) = cells.last_mut()
            && !name.ends_with([')', ']'])
        {
            name.push(' ');
            name.push_str(word);
        } else {
            cells.push(Cell::of(word.trim_matches('"')));
        }
    }
    cells
}

/// The csv crate takes `, "a, b"` for two cells, since the quote does not follow the comma at once.
fn without_space_before_quotes(text: &str, separator: char) -> String {
    let mut parts = Vec::new();
    for (index, part) in text.split('"').enumerate() {
        let is_outside_quotes = index % 2 == 0;
        let trimmed = part.trim_end_matches(' ');
        if is_outside_quotes && trimmed.ends_with([separator, '\n']) {
            parts.push(trimmed);
        } else {
            parts.push(part);
        }
    }
    parts.join("\"")
}

fn read_csv(text: &str, separator: u8, collector: &mut RowCollector) -> Result<(), TableError> {
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let bad_csv = |error: csv::Error| TableError::BadCsv(error.to_string());
    let mut record = StringRecord::new();
    while reader.read_record(&mut record).map_err(bad_csv)? {
        let Some(position) = record.position() else {
            continue;
        };
        let start = position.byte() as usize;
        let end = reader.position().byte() as usize;
        let source = text.as_bytes().get(start..end).unwrap_or_default();
        // The position is that of the blank lines before the record.
        let blank_lines = source.iter().take_while(|byte| **byte == b'\n').count();
        let line = position.line() as usize + blank_lines;
        if record.as_slice().contains('\n') && has_open_quote(source) {
            return Err(TableError::OpenQuote { line });
        }
        collector.add(line, record.iter().map(Cell::of).collect())?;
    }
    Ok(())
}

fn has_open_quote(source: &[u8]) -> bool {
    let quotes = source.iter().filter(|byte| **byte == b'"').count();
    quotes % 2 == 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::UserError;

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
        let error = read("a,b\n1,\"x\n2,y\n").unwrap_err();
        assert!(error.describe().en.contains("line 2"));
    }

    #[test]
    fn too_many_columns_are_refused() {
        let error = read(&"1,".repeat(300)).unwrap_err();
        assert!(error.describe().en.contains("256 columns"));
    }
}
