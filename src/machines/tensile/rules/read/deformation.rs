//! Choosing the column of strain or extension, where a file has several.

use super::column::{Column, ColumnReader};
use super::heading::{Heading, Role};
use super::table::find_column;
use super::units::{Dimension, Unit};
use super::vocabulary::{ABSOLUTE, STRAIN};
use super::{Overrides, ReadError};
use crate::domain::specimen::Geometry;

/// Two columns that fit a line with a higher R² than this are one signal in two units.
const SAME_SIGNAL: f64 = 1.0 - 1e-6;

/// The column that the curve takes its deformation from.
pub struct DeformationColumn<'a> {
    pub column: Column<'a>,
    pub is_grip_travel: bool,
}

/// What counts against a column, the gravest first. The column that sorts lowest is chosen.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Drawbacks {
    gives_no_strain: bool,
    is_grip_travel: bool,
    is_length: bool,
    names_no_extensometer: bool,
    is_absolute: bool,
}

/// The column that the user has named, or else the best. `None` if the table has none.
pub fn choose<'a>(
    reader: ColumnReader<'a>,
    overrides: &Overrides,
    geometry: Geometry,
) -> Result<Option<DeformationColumn<'a>>, ReadError> {
    let named = match &overrides.strain_column {
        Some(name) => Some(named_column(name, &reader.table.headings)?),
        None => None,
    };
    let mut candidates = Vec::new();
    for index in reader.table.columns_with(Role::Deformation) {
        let column = read(reader, index, None)?;
        if column.varies() {
            candidates.push(column);
        }
    }
    let travel = find_grip_travel(&candidates);
    let best = candidates.iter().min_by_key(|column| Drawbacks {
        gives_no_strain: column.is_length() && geometry.gauge_length_mm.is_none(),
        is_grip_travel: follows_grip_travel(column, travel),
        is_length: column.is_length(),
        names_no_extensometer: !column.heading.names_extensometer(),
        is_absolute: column.heading.mentions(ABSOLUTE),
    });
    let Some(index) = named.or(best.map(|column| column.index)) else {
        return Ok(None);
    };

    let column = read(reader, index, overrides.strain_unit)?;
    let is_grip_travel =
        follows_grip_travel(&column, travel) || (travel.is_none() && is_plain_length(&column));
    Ok(Some(DeformationColumn {
        column,
        is_grip_travel,
    }))
}

fn named_column(name: &str, headings: &[Heading]) -> Result<usize, ReadError> {
    find_column(name, headings).ok_or_else(|| ReadError::NoSuchColumn {
        name: name.to_owned(),
        known: headings.iter().map(|known| known.name.clone()).collect(),
    })
}

fn read(
    reader: ColumnReader<'_>,
    index: usize,
    user_unit: Option<Unit>,
) -> Result<Column<'_>, ReadError> {
    let assumed = if reader.table.headings[index].mentions(STRAIN) {
        Dimension::Strain
    } else {
        Dimension::Length
    };
    reader.read(index, user_unit, assumed)
}

/// A length that names no extensometer is most likely the travel of the grips.
fn is_plain_length(column: &Column<'_>) -> bool {
    column.is_length() && !column.heading.names_extensometer()
}

fn find_grip_travel<'c, 'a>(columns: &'c [Column<'a>]) -> Option<&'c Column<'a>> {
    columns
        .iter()
        .find(|column| column.heading.names_grip_travel())
        .or_else(|| columns.iter().find(|column| is_plain_length(column)))
}

/// Whether a column is the grip travel, or was only calculated from it.
fn follows_grip_travel(column: &Column<'_>, travel: Option<&Column<'_>>) -> bool {
    if column.heading.names_extensometer() {
        return false;
    }
    if column.heading.names_grip_travel() {
        return true;
    }
    let fit = travel.and_then(|travel| column.fit_against(travel));
    fit.is_some_and(|fit| fit.r_squared > SAME_SIGNAL)
}
