//! Reading a cut list from a spreadsheet or a text file.

use std::collections::BTreeMap;
use std::path::Path;

use super::{MAX_PIECES, Saw};
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::input;
use crate::base::quantities::{MM_PER_INCH, Millimetres};
use crate::base::tabular::numbers::{self, Decimal};
use crate::base::tabular::{self, Cell, Row, Sheet, heading_words};
use crate::machines::saw::error::CutListError;
use crate::records::machines::cut_list::Piece;

const ONE_MILLIMETRE: Millimetres = Millimetres(1.0);

/// What a file holds.
pub struct Imported {
    pub pieces: Vec<Piece>,
    /// Says that the encoding of the names had to be guessed.
    pub warning: Option<Text>,
}

/// Takes the first sheet that looks like a cut list.
pub fn read(path: &Path, saw: &Saw) -> Result<Imported, Problem> {
    let sheets = tabular::read(path, None)?;
    let mut pieces = Vec::new();
    for sheet in &sheets {
        let Some(layout) = Layout::find(sheet) else {
            continue;
        };
        if sheet.rows.len() as u64 > MAX_PIECES {
            return Err(Problem::new(path, None, CutListError::TooMany));
        }
        if layout.may_hide_quantity() {
            continue;
        }
        for row in layout.rows.iter().filter(|row| !is_total(row)) {
            let piece = layout.piece(row, saw);
            pieces.push(piece.map_err(|error| Problem::new(path, Some(row.line), error))?);
        }
        break;
    }
    if pieces.is_empty() {
        return Err(Problem::new(path, None, CutListError::UnknownColumns));
    }
    let warning = tabular::warning(&sheets);
    Ok(Imported { pieces, warning })
}

/// Millimetres, unless a unit follows the number.
pub fn parse_length(text: &str) -> Result<Millimetres, Error> {
    parse_length_in(text, ONE_MILLIMETRE)
}

/// A unit after the number counts for more than the default.
fn parse_length_in(text: &str, default_unit: Millimetres) -> Result<Millimetres, Error> {
    let text = text.trim();
    let before_letters = text.trim_end_matches(char::is_alphabetic);
    let (digits, unit) = match unit_named(&text[before_letters.len()..]) {
        Some(unit) => (before_letters, unit),
        None => (text, default_unit),
    };
    let count = match input::number(digits) {
        Ok(count) => count,
        // A spreadsheet may write 2.55E+02.
        Err(error) => numbers::parse(digits, Decimal::Point).ok_or(error)?,
    };
    Ok(unit * count)
}

/// The length of one of this unit.
fn unit_named(word: &str) -> Option<Millimetres> {
    match word.to_ascii_lowercase().as_str() {
        "mm" => Some(ONE_MILLIMETRE),
        "cm" => Some(Millimetres(10.0)),
        "m" => Some(Millimetres(1000.0)),
        "in" | "inch" => Some(Millimetres(MM_PER_INCH)),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Length,
    Quantity,
    Name,
}

fn column_named(heading: &str) -> Option<Column> {
    let heading = heading.strip_prefix("cut ").unwrap_or(heading);
    let first_word = heading.split(' ').next()?;
    Some(match first_word {
        "length" | "len" | "size" | "panjang" | "ukuran" => Column::Length,
        "quantity" | "qty" | "count" | "pieces" | "pcs" | "jumlah" | "jml" | "banyak"
        | "banyaknya" => Column::Quantity,
        "name" | "part" | "label" | "nama" | "keterangan" | "bagian" => Column::Name,
        _ => return None,
    })
}

fn is_total(row: &Row) -> bool {
    let mut words = row.cells.iter().map(|cell| heading_words(&cell.text()));
    words.any(|word| word == "total" || word == "jumlah")
}

/// A sheet that holds a cut list, and how its rows are to be read.
struct Layout<'a> {
    heading: Option<&'a Row>,
    /// All that are below the heading.
    rows: &'a [Row],
    columns: BTreeMap<Column, usize>,
    length_unit: Millimetres,
}

impl<'a> Layout<'a> {
    fn find(sheet: &'a Sheet) -> Option<Self> {
        let Some((index, columns)) = sheet.header(column_named, &[Column::Length]) else {
            return Self::without_heading(sheet);
        };
        let heading = &sheet.rows[index];
        let length_heading = heading_words(&heading.cell(columns[&Column::Length]).text());
        let length_unit = length_heading.rsplit(' ').find_map(unit_named);
        Some(Self {
            heading: Some(heading),
            rows: &sheet.rows[index + 1..],
            columns,
            length_unit: length_unit.unwrap_or(ONE_MILLIMETRE),
        })
    }

    /// Such a sheet must begin with a length.
    fn without_heading(sheet: &'a Sheet) -> Option<Self> {
        let first_cell = sheet.rows.first()?.cell(0);
        parse_length(&first_cell.text()).ok()?;
        Some(Self {
            heading: None,
            rows: &sheet.rows,
            columns: BTreeMap::from([
                (Column::Length, 0),
                (Column::Quantity, 1),
                (Column::Name, 2),
            ]),
            length_unit: ONE_MILLIMETRE,
        })
    }

    /// With no column of quantities each row is one piece, unless a column that is not understood holds them.
    fn may_hide_quantity(&self) -> bool {
        let Some(heading) = self.heading else {
            return false;
        };
        let headed = heading.cells.iter().filter(|cell| **cell != Cell::Empty);
        !self.columns.contains_key(&Column::Quantity) && headed.count() > self.columns.len()
    }

    fn piece(&self, row: &Row, saw: &Saw) -> Result<Piece, Error> {
        let text = |column| {
            self.columns
                .get(&column)
                .map(|index| row.cell(*index).text())
        };
        let quantity = match text(Column::Quantity) {
            Some(digits) => input::whole(&digits)?,
            None => 1,
        };
        let length = text(Column::Length).unwrap_or_default();
        let length = parse_length_in(&length, self.length_unit)?;
        let name = text(Column::Name).unwrap_or_default();
        Piece::new(length, quantity, &name, saw)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::machines::saw::rules::tests::SAW;

    fn read_text(text: &str) -> Result<Vec<(f64, u32)>, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, text).unwrap();
        let Imported { pieces, .. } =
            read(file.path(), &SAW).map_err(|problem| problem.to_string())?;
        Ok(pieces
            .iter()
            .map(|piece| (piece.length.0, piece.quantity))
            .collect())
    }

    #[test]
    fn a_list_reads_the_same_however_it_was_saved() {
        for text in [
            "length,quantity\n255,4\n120,2\n",
            "Daftar potong\n\nNama;JUMLAH;Panjang (cm)\nkaki;4;25,5\npalang;2;12\nTotal;6;\n",
            "255\t4\n12 cm\t2\n",
            "size,pcs\n2.55E+02,4.0\n120,2\n",
        ] {
            assert_eq!(read_text(text), Ok(vec![(255.0, 4), (120.0, 2)]), "{text}");
        }
    }

    #[test]
    fn a_piece_that_the_saw_cannot_cut_or_a_column_that_is_not_understood_is_refused() {
        assert!(
            read_text("length,qty\n100,1\n450,1\n")
                .unwrap_err()
                .contains(":3: The saw cuts 1 to 400 mm")
        );
        assert!(
            read_text("length,how many\n100,7\n")
                .unwrap_err()
                .contains("Head the columns")
        );
    }
}
