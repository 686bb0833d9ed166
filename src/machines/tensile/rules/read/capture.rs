//! The built-in tester's serial text, saved from a terminal or pasted into a spreadsheet.

use super::units::Unit;
use super::{Recording, UsedColumn};
use crate::base::input;
use crate::base::quantities::NEWTONS_PER_KGF;
use crate::base::tabular::{Cell, Row, Sheet};
use crate::domain::specimen::Geometry;
use crate::machines::tensile::rules::Curve;
use crate::machines::tensile::rules::curve::{Deformation, Load};

const MIN_FRAMES: usize = 3;
/// A frame takes at most two lines. With more than this for each, the sheet is something else.
const MAX_LINES_PER_FRAME: usize = 4;
/// The tester prints this many decimals.
const DECIMALS: usize = 2;

/// A line that holds numbers and nothing else.
struct NumberLine {
    line: usize,
    numbers: Vec<f64>,
}

impl NumberLine {
    fn parse(row: &Row, separator: Option<u8>) -> Option<Self> {
        // Decimal commas may have been taken for separators.
        let joint = if separator == Some(b',') { "," } else { " " };
        let cells: Vec<_> = row.cells.iter().map(Cell::text).collect();
        let text = cells.join(joint);
        // The Arduino monitor puts a time and `->` before each line.
        let printed = text.rsplit("->").next()?;

        let mut numbers = Vec::new();
        for word in printed.split_whitespace() {
            // A spreadsheet, which has no separator, drops trailing zeros.
            if separator.is_some() && !has_printed_decimals(word) {
                return None;
            }
            numbers.push(input::number(word).ok()?);
        }
        let line = row.line;
        (!numbers.is_empty()).then_some(Self { line, numbers })
    }

    fn shares_frame_with(&self, next: &Self) -> bool {
        next.line == self.line + 1 && self.numbers.len() == 1 && next.numbers.len() == 1
    }
}

fn has_printed_decimals(word: &str) -> bool {
    let mark = word.rfind(['.', ',']);
    mark.is_some_and(|mark| word[mark + 1..].len() == DECIMALS)
}

/// `None` if the sheet is no capture.
pub fn read(sheet: &Sheet) -> Option<Recording> {
    let lines: Vec<NumberLine> = sheet
        .rows
        .iter()
        .filter_map(|row| NumberLine::parse(row, sheet.separator))
        .collect();
    let mut forces = Vec::new();
    let mut extensions = Vec::new();
    for frame in lines.chunk_by(NumberLine::shares_frame_with) {
        let numbers: Vec<&f64> = frame.iter().flat_map(|line| &line.numbers).collect();
        // Only two numbers between blank lines count, so load and extension are never swapped.
        if let [load_kgf, extension_mm] = numbers[..] {
            forces.push(load_kgf * NEWTONS_PER_KGF);
            extensions.push(*extension_mm);
        }
    }
    if forces.len() < MIN_FRAMES || forces.len() * MAX_LINES_PER_FRAME < lines.len() {
        return None;
    }
    Some(Recording {
        curve: Curve {
            time_s: None,
            load: Load::ForceN(forces),
            deformation: Deformation::ExtensionMm(extensions),
            from_grip_travel: true,
            geometry: Geometry::default(),
        },
        load_column: used_column("1", "kgf")?,
        deformation_column: used_column("2", "mm"),
        printed: Vec::new(),
        warnings: vec![msg!("curve.capture")],
    })
}

fn used_column(name: &str, unit: &str) -> Option<UsedColumn> {
    Some(UsedColumn {
        name: name.to_owned(),
        unit: Unit::named(unit)?,
    })
}
