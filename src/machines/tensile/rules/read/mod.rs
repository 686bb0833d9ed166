//! One reader for every testing machine's export.
//!
//! 1. `table` finds the table of samples and its load column, by what each `heading` says.
//! 2. `metadata` finds the specimen's `sizes` around the table.
//! 3. `deformation` chooses the `column` of strain or extension.
//! 4. `assemble` makes a curve of the columns, with warnings about what was assumed.
//!
//! A file with no such table may be a `capture` of the shop's own tester.
//! The words that are recognised are in `vocabulary`, and the units in `units`.

mod assemble;
mod capture;
mod column;
mod deformation;
mod error;
mod heading;
mod metadata;
pub mod points;
mod sizes;
mod table;
#[cfg(test)]
mod tests;
pub mod units;
mod vocabulary;

use std::cmp::Reverse;
use std::path::Path;

pub use self::error::ReadError;
use self::metadata::Metadata;
pub use self::metadata::PrintedResult;
pub use self::sizes::{Shape, Sizes};
use self::table::SampleTable;
use self::units::Unit;
use super::Curve;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::input;
use crate::base::quantities::Millimetres;
use crate::base::tabular::Sheet;
use crate::base::tabular::numbers::Decimal;

/// A second table with more rows than this may be another specimen, and is warned of.
const MAX_IGNORED_ROWS: usize = 10;
/// A strain with no gauge length is replayed as that of this length.
const REPLAY_GAUGE_LENGTH: Millimetres = Millimetres(50.0);

/// What the user says, which goes before what the file says.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    pub sizes: Sizes,
    pub sheet: Option<String>,
    /// A column is given by its name, or by its number counted from one.
    pub force_column: Option<String>,
    pub force_unit: Option<Unit>,
    pub strain_column: Option<String>,
    pub strain_unit: Option<Unit>,
    pub decimal: Option<Decimal>,
}

impl Overrides {
    fn allows(&self, sheet: &Sheet) -> bool {
        match (&self.sheet, &sheet.name) {
            (None, _) => true,
            (Some(wanted), Some(name)) => input::same_words(name, wanted),
            (Some(_), None) => false,
        }
    }
}

/// A column that the curve was made from, and the unit that it was read in.
#[derive(Debug, Clone, PartialEq)]
pub struct UsedColumn {
    pub name: String,
    pub unit: Unit,
}

/// The curve in a file, and how it was read.
#[derive(Debug, Clone, PartialEq)]
pub struct Recording {
    pub curve: Curve,
    pub load_column: UsedColumn,
    pub deformation_column: Option<UsedColumn>,
    /// Shown beside our results, and never used.
    pub printed: Vec<PrintedResult>,
    pub warnings: Vec<Text>,
}

/// Finds the curve in the sheets of a file. `path` only names the file in an error.
pub fn read(path: &Path, sheets: &[Sheet], overrides: &Overrides) -> Result<Recording, Problem> {
    read_sheets(sheets, overrides).map_err(|error| error.in_file(path))
}

fn read_sheets(sheets: &[Sheet], overrides: &Overrides) -> Result<Recording, ReadError> {
    let mut allowed = sheets.iter().filter(|sheet| overrides.allows(sheet));
    let mut tables: Vec<SampleTable<'_>> = allowed
        .clone()
        .filter_map(|sheet| SampleTable::find(sheet, overrides))
        .collect();
    tables.sort_by_key(|table| Reverse(table.rows.len()));

    let Some((longest, others)) = tables.split_first() else {
        let mut recording = allowed.find_map(capture::read).ok_or(ReadError::NoTable)?;
        recording.curve.geometry = overrides.sizes.geometry();
        return Ok(recording);
    };
    let metadata = Metadata::gather(longest.sheet, sheets);
    let geometry = overrides.sizes.geometry().or(metadata.sizes.geometry());
    let mut recording = assemble::recording(longest, overrides, geometry)?;
    recording.printed = metadata.printed;
    if others
        .iter()
        .any(|table| table.rows.len() > MAX_IGNORED_ROWS)
    {
        let name = longest.sheet.name.as_deref().unwrap_or_default();
        let warning = msg!("curve.other_sheets", name = name);
        recording.warnings.push(warning);
    }
    Ok(recording)
}

impl Recording {
    /// Force in newtons and extension in millimetres, for a simulated instrument to replay.
    /// `None` if the force is not known.
    pub fn samples(&self) -> Option<Vec<(f64, f64)>> {
        let mut curve = self.curve.clone();
        let gauge_length = &mut curve.geometry.gauge_length_mm;
        gauge_length.get_or_insert(REPLAY_GAUGE_LENGTH);
        let extensions = curve.extension_mm().unwrap_or_default();

        let mut samples = Vec::new();
        let mut last_extension = 0.0;
        for (index, force) in curve.force_n()?.into_iter().enumerate() {
            if let Some(&extension) = extensions.get(index)
                && extension.is_finite()
            {
                last_extension = extension;
            }
            samples.push((force, last_extension));
        }
        Some(samples)
    }
}
