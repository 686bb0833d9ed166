//! The one reader and writer of CSV and XLSX.

mod delimited;
pub mod numbers;
mod package;
mod workbook;
pub mod write;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use chrono::NaiveDate;
use encoding_rs::Encoding;

use crate::base::clock::{self, Time};
use crate::base::error::Error;
use crate::base::files::{self, MIB, Problem};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;

pub const MAX_BYTES: u64 = 32 * MIB;
pub const MAX_ROWS: usize = 1_000_000;
pub const MAX_COLUMNS: usize = 256;
const MAX_CELLS: usize = 8_000_000;
/// In a workbook. It is Excel's own limit.
const MAX_CELL_CHARS: usize = 32_767;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    /// Trimmed. Every cell of a CSV file is text until somebody asks for a number.
    Text(String),
    Number(f64),
    Date(NaiveDate),
    Flag(bool),
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::of(text)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

macro_rules! cells_from {
    ($($kind:ty: $value:ident => $cell:expr;)+) => {$(
        impl From<$kind> for Cell {
            fn from($value: $kind) -> Self {
                $cell
            }
        }
    )+};
}

cells_from! {
    String: text => Self::of(&text);
    &String: text => Self::of(text);
    &Text: text => Self::of(text.as_str());
    &MachineId: id => Self::of(&id.0);
    f64: number => if number.is_finite() { Self::Number(number) } else { Self::Empty };
    u64: number => Self::Number(number as f64);
    u32: number => Self::Number(number.into());
    usize: number => Self::Number(number as f64);
    bool: flag => Self::Flag(flag);
    NaiveDate: date => Self::Date(date);
    Time: time => Self::Text(clock::rfc3339(time));
}

impl Cell {
    pub fn of(text: &str) -> Self {
        match text.trim() {
            "" => Self::Empty,
            text => Self::Text(text.to_owned()),
        }
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Text(text) => text.into(),
            Self::Number(number) => number.to_string().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Flag(flag) => flag.to_string().into(),
        }
    }
}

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
    /// The first row in which `name_of` knows every one of `needed`, and the column of each name it knows there.
    pub fn header<K: Copy + Ord>(
        &self,
        name_of: impl Fn(&str) -> Option<K>,
        needed: &[K],
    ) -> Option<(usize, BTreeMap<K, usize>)> {
        self.rows
            .iter()
            .take(200)
            .enumerate()
            .find_map(|(index, row)| {
                let named = row.cells.iter().enumerate().rev();
                let columns: BTreeMap<K, usize> = named
                    .filter_map(|(column, cell)| {
                        Some((name_of(&heading_words(&cell.text()))?, column))
                    })
                    .collect();
                needed
                    .iter()
                    .all(|name| columns.contains_key(name))
                    .then_some((index, columns))
            })
    }
}

/// A heading in lower case with single spaces for all punctuation: `Due_On*` is `due on`.
pub fn heading_words(heading: &str) -> String {
    let lower = heading.to_lowercase();
    lower
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

fn within_limits(rows: usize, columns: usize, cells: usize) -> Result<(), Error> {
    if rows <= MAX_ROWS && columns <= MAX_COLUMNS && cells <= MAX_CELLS {
        return Ok(());
    }
    Err(msg!(
        "table.too_large",
        rows = MAX_ROWS,
        columns = MAX_COLUMNS,
        cells = MAX_CELLS
    )
    .into())
}

pub fn read(path: &Path, encoding: Option<&'static Encoding>) -> Result<Vec<Sheet>, Problem> {
    parse(files::read(path, MAX_BYTES)?, encoding)
        .map_err(|message| Problem::new(path, None, message))
}

/// For a file whose words are kept: they may have been read in the wrong alphabet.
pub fn doubt(sheets: &[Sheet]) -> Option<Text> {
    let name = sheets.iter().find_map(|sheet| sheet.guessed_encoding)?;
    Some(msg!("table.guessed", name = name))
}

/// Goes by the content, not by the file's ending.
pub fn parse(bytes: Vec<u8>, encoding: Option<&'static Encoding>) -> Result<Vec<Sheet>, Error> {
    if bytes.starts_with(b"PK\x03\x04") {
        return workbook::read(&bytes);
    }
    if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(msg!("table.old_excel").into());
    }
    let decoded = files::encoding::decode(bytes, encoding)?;
    Ok(vec![Sheet {
        guessed_encoding: decoded.guessed,
        ..delimited::read(&decoded.text)?
    }])
}
