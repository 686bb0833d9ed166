//! The built-in tester's serial text, saved from a terminal or pasted into a spreadsheet.

use super::units::Unit;
use super::{Recording, Used};
use crate::base::input;
use crate::base::quantities::NEWTONS_PER_KGF;
use crate::base::tabular::{Cell, Row, Sheet};
use crate::domain::specimen::Geometry;
use crate::machines::tensile::rules::Curve;
use crate::machines::tensile::rules::curve::{Load, Stretch};

const FEWEST_FRAMES: usize = 3;

/// Nothing if the row holds anything else. The Arduino monitor puts a time and `->` before each line.
fn numbers(row: &Row, separator: Option<u8>) -> Option<Vec<f64>> {
    let parted = if separator == Some(b',') { "," } else { " " };
    let line = row
        .cells
        .iter()
        .map(Cell::text)
        .collect::<Vec<_>>()
        .join(parted);
    let as_printed = |word: &str| {
        separator.is_none()
            || word
                .rfind(['.', ','])
                .is_some_and(|mark| mark + 3 == word.len())
    };
    line.rsplit("->")
        .next()?
        .split_whitespace()
        .map(|word| input::number(word).ok().filter(|_| as_printed(word)))
        .collect()
}

pub fn read(sheet: &Sheet) -> Option<Recording> {
    let lines: Vec<(usize, Vec<f64>)> = sheet
        .rows
        .iter()
        .filter_map(|row| {
            Some((
                row.line,
                numbers(row, sheet.separator).filter(|numbers| !numbers.is_empty())?,
            ))
        })
        .collect();
    // Only two numbers between blank lines are a frame, so load and extension can never be swapped.
    let frames = lines.chunk_by(|a, b| b.0 == a.0 + 1 && a.1.len() == 1 && b.1.len() == 1);
    let whole = |frame: &[(usize, Vec<f64>)]| {
        <[f64; 2]>::try_from(
            frame
                .iter()
                .flat_map(|(_, numbers)| numbers.iter().copied())
                .collect::<Vec<_>>(),
        )
        .ok()
    };
    let (force, extension): (Vec<f64>, Vec<f64>) = frames
        .filter_map(whole)
        .map(|[kgf, mm]| (kgf * NEWTONS_PER_KGF, mm))
        .unzip();
    if force.len() < FEWEST_FRAMES || force.len() * 4 < lines.len() {
        return None;
    }
    let used = |name: String, unit: &str| Unit::named(unit).map(|unit| Used { name, unit });
    Some(Recording {
        curve: Curve {
            time_s: None,
            load: Load::ForceN(force),
            stretch: Stretch::ExtensionMm(extension),
            from_grip_travel: true,
            geometry: Geometry::default(),
        },
        load_column: used("1".into(), "kgf")?,
        stretch_column: used("2".into(), "mm"),
        printed: Vec::new(),
        warnings: vec![msg!("curve.capture")],
    })
}
