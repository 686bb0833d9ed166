//! The one reader and writer of CSV and XLSX.

mod cell;
mod delimited;
mod error;
pub mod numbers;
mod package;
mod separator;
mod workbook;
pub mod write;

use std::collections::BTreeMap;
use std::path::Path;

use encoding_rs::Encoding;

pub use self::cell::Cell;
use self::error::TableError;
use crate::base::error::Error;
use crate::base::files::{self, MIB, Problem, encoding};
use crate::base::i18n::Text;

pub const MAX_BYTES: u64 = 32 * MIB;
pub const MAX_ROWS: usize = 1_000_000;
pub const MAX_COLUMNS: usize = 256;
const MAX_CELLS: usize = 8_000_000;
/// In a workbook. It is Excel's own limit.
const MAX_CELL_CHARS: usize = 32_767;
/// Testing machines write long preambles before the headings.
const MAX_ROWS_BEFORE_HEADER: usize = 200;
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const XLS_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

/// A row that has at least one filled cell.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    /// As an editor or a spreadsheet numbers it.
    pub line: usize,
    pub cells: Vec<Cell>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &Cell {
        self.cells.get(column).unwrap_or(&Cell::Empty)
    }
}

/// One sheet, or one text file, without its empty rows.
#[derive(Debug, Clone, PartialEq)]
pub struct Sheet {
    pub name: Option<String>,
    pub rows: Vec<Row>,
    pub separator: Option<u8>,
    /// The legacy encoding that was assumed.
    pub guessed_encoding: Option<&'static str>,
}

impl Sheet {
    /// Finds the first row that has every `needed` heading. `name_of` recognises a heading.
    ///
    /// Gives the index of that row, and the column of each heading that is recognised in it.
    pub fn header<K: Copy + Ord>(
        &self,
        name_of: impl Fn(&str) -> Option<K>,
        needed: &[K],
    ) -> Option<(usize, BTreeMap<K, usize>)> {
        for (index, row) in self.rows.iter().take(MAX_ROWS_BEFORE_HEADER).enumerate() {
            let mut columns = BTreeMap::new();
            for (column, cell) in row.cells.iter().enumerate() {
                if let Some(name) = name_of(&heading_words(&cell.text())) {
                    columns.entry(name).or_insert(column);
                }
            }
            if needed.iter().all(|name| columns.contains_key(name)) {
                return Some((index, columns));
            }
        }
        None
    }
}

/// A heading in lower case with single spaces for all punctuation: `Due_On*` is `due on`.
pub fn heading_words(heading: &str) -> String {
    let lower = heading.to_lowercase();
    let words: Vec<&str> = lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    words.join(" ")
}

fn check_size(rows: usize, columns: usize, cells: usize) -> Result<(), TableError> {
    if rows > MAX_ROWS || columns > MAX_COLUMNS || cells > MAX_CELLS {
        return Err(TableError::TooLarge);
    }
    Ok(())
}

pub fn read(path: &Path, encoding: Option<&'static Encoding>) -> Result<Vec<Sheet>, Problem> {
    let bytes = files::read(path, MAX_BYTES)?;
    parse(bytes, encoding).map_err(|cause| Problem::new(path, None, cause))
}

/// A warning that the encoding was guessed, for an import that keeps the file's words.
pub fn warning(sheets: &[Sheet]) -> Option<Text> {
    let name = sheets.iter().find_map(|sheet| sheet.guessed_encoding)?;
    Some(msg!("table.guessed", name = name))
}

/// Tells the format from the content, not from the file's extension.
pub fn parse(bytes: Vec<u8>, encoding: Option<&'static Encoding>) -> Result<Vec<Sheet>, Error> {
    if bytes.starts_with(ZIP_SIGNATURE) {
        return Ok(workbook::read(&bytes)?);
    }
    if bytes.starts_with(XLS_SIGNATURE) {
        return Err(TableError::OldExcel.into());
    }
    let decoded = encoding::decode(bytes, encoding)?;
    let mut sheet = delimited::read(&decoded.text)?;
    sheet.guessed_encoding = decoded.guessed;
    Ok(vec![sheet])
}
