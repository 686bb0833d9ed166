//! One reader for every machine's export: find the table, name its columns, and pick those that matter.

mod capture;
mod choice;
mod facts;
mod heading;
mod layout;
pub mod points;
#[cfg(test)]
mod tests;
pub mod units;

use std::cmp::Reverse;
use std::path::Path;

use self::facts::Facts;
pub use self::facts::{Printed, Shape, Sizes};
use self::layout::Layout;
use self::units::Unit;
use super::Curve;
use super::curve::{Load, Stretch};
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::input;
use crate::base::tabular::Sheet;
use crate::base::tabular::numbers::Decimal;
use crate::domain::specimen::Geometry;

/// What the user says, which goes before what the file says. A column is given by its name or its number.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    pub sizes: Sizes,
    pub sheet: Option<String>,
    pub force_column: Option<String>,
    pub force_unit: Option<Unit>,
    pub strain_column: Option<String>,
    pub strain_unit: Option<Unit>,
    pub decimal: Option<Decimal>,
}

/// A column that was used.
#[derive(Debug, Clone, PartialEq)]
pub struct Used {
    pub name: String,
    pub unit: Unit,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Recording {
    pub curve: Curve,
    pub load_column: Used,
    pub stretch_column: Option<Used>,
    /// Shown beside our results, and never used.
    pub printed: Vec<Printed>,
    pub warnings: Vec<Text>,
}

/// A message, and the line that it is about.
type Refusal = (Option<usize>, Text);

fn of_sheets(sheets: &[Sheet], overrides: &Overrides) -> Result<Recording, Refusal> {
    let named = |sheet: &&Sheet| {
        overrides.sheet.as_ref().is_none_or(|wanted| {
            sheet
                .name
                .as_ref()
                .is_some_and(|name| input::same_words(name, wanted))
        })
    };
    let mut layouts: Vec<Layout<'_>> = sheets
        .iter()
        .filter(named)
        .filter_map(|sheet| Layout::find(sheet, overrides))
        .collect();
    layouts.sort_by_key(|layout| Reverse(layout.rows.len()));
    let Some(layout) = layouts.first() else {
        let mut recording = sheets
            .iter()
            .filter(named)
            .find_map(capture::read)
            .ok_or_else(|| (None, msg!("curve.no_table")))?;
        recording.curve.geometry = overrides.sizes.geometry();
        return Ok(recording);
    };
    let facts = Facts::gather(sheets, layout);
    let mut recording = choice::choose(
        layout,
        overrides,
        overrides.sizes.geometry().or(facts.sizes.geometry()),
    )?;
    recording.printed = facts.printed;
    if layouts.get(1).is_some_and(|other| other.rows.len() > 10) {
        let name = layout.sheet.name.clone().unwrap_or_default();
        recording
            .warnings
            .push(msg!("curve.other_sheets", name = name));
    }
    Ok(recording)
}

pub fn read(path: &Path, sheets: &[Sheet], overrides: &Overrides) -> Result<Recording, Problem> {
    of_sheets(sheets, overrides).map_err(|(line, message)| Problem::new(path, line, message))
}

impl Recording {
    /// Force in newtons and extension in millimetres, as an instrument would give them.
    pub fn samples(&self) -> Option<Vec<(f64, f64)>> {
        // Without a gauge length, strain is played as that of 50 mm.
        let geometry = self.curve.geometry.or(Geometry {
            gauge_length_mm: Some(50.0),
            ..Default::default()
        });
        let extension = Curve {
            geometry,
            ..self.curve.clone()
        }
        .extension_mm()
        .unwrap_or_default();
        let mut last = 0.0;
        let sample = |(index, force): (usize, f64)| {
            last = extension
                .get(index)
                .copied()
                .filter(|value| value.is_finite())
                .unwrap_or(last);
            (force, last)
        };
        Some(
            self.curve
                .force_n()?
                .into_iter()
                .enumerate()
                .map(sample)
                .collect(),
        )
    }
}

fn load_of(unit: Unit, values: Vec<f64>) -> Load {
    if unit.kind == units::Kind::Stress {
        Load::StressMpa(values)
    } else {
        Load::ForceN(values)
    }
}

fn stretch_of(unit: Unit, values: Vec<f64>) -> Stretch {
    if unit.kind == units::Kind::Length {
        Stretch::ExtensionMm(values)
    } else {
        Stretch::Strain(values)
    }
}
