//! Reading a cut list from a spreadsheet or a text file.

use std::path::Path;

use super::{MAX_PIECES, Saw, too_many};
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::input;
use crate::base::quantities::MM_PER_INCH;
use crate::base::tabular::{self, Cell, Row, Sheet, heading_words, numbers};
use crate::records::machines::cut_list::Piece;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Length,
    Quantity,
    Name,
}

const UNITS: [(&str, f64); 5] = [
    ("mm", 1.0),
    ("cm", 10.0),
    ("m", 1000.0),
    ("in", MM_PER_INCH),
    ("inch", MM_PER_INCH),
];

fn mm_per(unit: &str) -> Option<f64> {
    UNITS
        .iter()
        .find(|(name, _)| unit.eq_ignore_ascii_case(name))
        .map(|(_, mm)| *mm)
}

fn column_named(heading: &str) -> Option<Column> {
    Some(
        match heading
            .strip_prefix("cut ")
            .unwrap_or(heading)
            .split(' ')
            .next()?
        {
            "length" | "len" | "size" | "panjang" | "ukuran" => Column::Length,
            "quantity" | "qty" | "count" | "pieces" | "pcs" | "jumlah" | "jml" | "banyak"
            | "banyaknya" => Column::Quantity,
            "name" | "part" | "label" | "nama" | "keterangan" | "bagian" => Column::Name,
            _ => return None,
        },
    )
}

/// A unit after the number counts for more than that of its column.
pub fn length_mm(text: &str, column_mm: f64) -> Result<f64, Error> {
    let digits = text.trim().trim_end_matches(char::is_alphabetic);
    let own = mm_per(&text.trim()[digits.len()..]);
    let (unit_mm, digits) = own.map_or((column_mm, text), |mm| (mm, digits));
    Ok(input::number(digits)
        .or_else(|why| numbers::parse(digits, numbers::Decimal::Point).ok_or(why))?
        * unit_mm)
}

fn piece(
    row: &Row,
    columns: [Option<usize>; 3],
    column_mm: f64,
    saw: &Saw,
) -> Result<Piece, Error> {
    let [length, quantity, name] = columns.map(|column| {
        column
            .map_or(&Cell::Empty, |column| row.cell(column))
            .text()
    });
    let quantity = if columns[1].is_some() {
        input::whole(&quantity)?
    } else {
        1
    };
    Piece::new(length_mm(&length, column_mm)?, quantity, &name, saw)
}

fn read_sheet(sheet: &Sheet, path: &Path, saw: &Saw) -> Option<Result<Vec<Piece>, Problem>> {
    let (first, columns, column_mm) = match sheet.header(column_named, &[Column::Length]) {
        Some((header, found)) => {
            let heading = heading_words(&sheet.rows[header].cell(found[&Column::Length]).text());
            let columns = [Column::Length, Column::Quantity, Column::Name]
                .map(|column| found.get(&column).copied());
            (
                header + 1,
                columns,
                heading.rsplit(' ').find_map(mm_per).unwrap_or(1.0),
            )
        }
        None => length_mm(&sheet.rows.first()?.cell(0).text(), 1.0)
            .ok()
            .map(|_| (0, [Some(0), Some(1), Some(2)], 1.0))?,
    };
    let is_total = |row: &&Row| {
        row.cells
            .iter()
            .any(|cell| ["total", "jumlah"].contains(&heading_words(&cell.text()).as_str()))
    };
    let rows = sheet.rows[first..].iter().filter(|row| !is_total(row));
    if sheet.rows.len() as u64 > MAX_PIECES {
        return Some(Err(Problem::new(path, None, too_many())));
    }
    if columns[1].is_none()
        && sheet.rows[first - 1]
            .cells
            .iter()
            .filter(|cell| **cell != Cell::Empty)
            .count()
            > columns.iter().flatten().count()
    {
        return None;
    }
    Some(
        rows.map(|row| {
            piece(row, columns, column_mm, saw)
                .map_err(|why| Problem::new(path, Some(row.line), why))
        })
        .collect(),
    )
}

/// With any doubt about the names' encoding.
pub fn read(path: &Path, saw: &Saw) -> Result<(Vec<Piece>, Option<Text>), Problem> {
    let sheets = tabular::read(path, None)?;
    let pieces = sheets
        .iter()
        .find_map(|sheet| read_sheet(sheet, path, saw))
        .transpose()?;
    let unknown = || Problem::new(path, None, msg!("saw.headings"));
    Ok((
        pieces
            .filter(|pieces| !pieces.is_empty())
            .ok_or_else(unknown)?,
        tabular::doubt(&sheets),
    ))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::machines::saw::rules::tests::SAW;

    fn read_text(text: &str) -> Result<Vec<(f64, u32)>, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, text).unwrap();
        let (pieces, _) = read(file.path(), &SAW).map_err(|problem| problem.to_string())?;
        Ok(pieces
            .iter()
            .map(|piece| (piece.length_mm, piece.quantity))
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
