//! Making a curve of a table's columns, with warnings about what was assumed or skipped.

use super::column::{Column, ColumnReader};
use super::deformation;
use super::heading::Role;
use super::table::SampleTable;
use super::units::{Dimension, Unit};
use super::{Overrides, ReadError, Recording};
use crate::base::i18n::Text;
use crate::base::input::{excerpt, significant};
use crate::base::quantities::SquareMillimetres;
use crate::domain::specimen::Geometry;
use crate::machines::tensile::rules::Curve;
use crate::machines::tensile::rules::curve::{Deformation, Load};

/// A stress that fits the force with a higher R² than this is the force divided by an area.
const PROPORTIONAL: f64 = 0.9999;
/// Two areas that differ by more than this share are warned of.
const AREA_TOLERANCE: f64 = 0.01;

/// Rows with no load are left out of every series.
pub fn recording(
    table: &SampleTable<'_>,
    overrides: &Overrides,
    mut geometry: Geometry,
) -> Result<Recording, ReadError> {
    let decimal = overrides.decimal;
    let reader = ColumnReader { table, decimal };
    let load = read_load(reader, overrides.force_unit)?;
    let chosen = deformation::choose(reader, overrides, geometry)?;
    let from_grip_travel = chosen.as_ref().is_some_and(|chosen| chosen.is_grip_travel);
    let deformation = chosen.map(|chosen| chosen.column);
    let time = read_first(reader, Role::Time, Dimension::Time).filter(Column::varies);
    let implied_area = implied_area(reader, &load);

    let mut warnings = unit_warnings(&load, deformation.as_ref());
    warnings.extend(area_warning(geometry.area_mm2, implied_area));
    warnings.extend(skipped_lines_warning(table, &load));
    warnings.extend(side_by_side_warning(table, &load));
    geometry.area_mm2 = geometry.area_mm2.or(implied_area);

    let kept = |column: &Column<'_>| values_with_load(column, &load);
    let curve = Curve {
        time_s: time.as_ref().map(kept),
        load: match load.unit.dimension {
            Dimension::Stress => Load::StressMpa(kept(&load)),
            _ => Load::ForceN(kept(&load)),
        },
        deformation: match &deformation {
            Some(column) if column.is_length() => Deformation::ExtensionMm(kept(column)),
            Some(column) => Deformation::Strain(kept(column)),
            None => Deformation::Unknown,
        },
        from_grip_travel,
        geometry,
    };
    if curve.loads().len() * 2 < table.rows.len() {
        let first_row = table.rows[0];
        return Err(ReadError::WrongDecimalMark {
            line: first_row.line,
            text: excerpt(&first_row.cell(table.load_column).text()),
        });
    }
    Ok(Recording {
        curve,
        load_column: load.as_used(),
        deformation_column: deformation.as_ref().map(Column::as_used),
        printed: Vec::new(),
        warnings,
    })
}

fn read_load(reader: ColumnReader<'_>, user_unit: Option<Unit>) -> Result<Column<'_>, ReadError> {
    let table = reader.table;
    let heading = &table.headings[table.load_column];
    let assumed = match heading.role() {
        Some(Role::Stress) => Dimension::Stress,
        _ => Dimension::Force,
    };
    let column = reader.read(table.load_column, user_unit, assumed)?;
    let is_load = matches!(column.unit.dimension, Dimension::Force | Dimension::Stress);
    let has_unknown_unit = user_unit.is_none() && heading.unknown_unit.is_some();
    if !is_load || has_unknown_unit {
        return Err(ReadError::UnknownLoadUnit {
            line: table.first_line,
            column: heading.name.clone(),
        });
    }
    Ok(column)
}

/// The first column with a role, if it can be read. The curve can do without it.
fn read_first(reader: ColumnReader<'_>, role: Role, assumed: Dimension) -> Option<Column<'_>> {
    let index = reader.table.columns_with(role).next()?;
    reader.read(index, None, assumed).ok()
}

fn values_with_load(column: &Column<'_>, load: &Column<'_>) -> Vec<f64> {
    let rows = column.values.iter().zip(&load.values);
    rows.filter(|(_, load)| load.is_finite())
        .map(|(value, _)| *value)
        .collect()
}

/// The area by which the machine divided its force, if it gives both force and stress.
fn implied_area(reader: ColumnReader<'_>, load: &Column<'_>) -> Option<SquareMillimetres> {
    if load.unit.dimension != Dimension::Force {
        return None;
    }
    let stress = read_first(reader, Role::Stress, Dimension::Stress)?;
    let fit = load.fit_against(&stress)?;
    let area = fit.line.slope;
    (fit.r_squared > PROPORTIONAL && area > 0.0).then_some(SquareMillimetres(area))
}

fn unit_warnings(load: &Column<'_>, deformation: Option<&Column<'_>>) -> Vec<Text> {
    let warning = |column: &Column<'_>, flag: &str| {
        msg!(
            "curve.assumed_unit",
            name = column.heading.name,
            unit = column.unit.name,
            flag = flag
        )
    };
    let mut warnings = Vec::new();
    if load.is_unit_assumed {
        warnings.push(warning(load, "--force-unit"));
    }
    if let Some(column) = deformation {
        // Among columns with units, a strain with none is a plain ratio.
        let is_ratio = column.unit == Unit::base(Dimension::Strain) && load.heading.unit.is_some();
        if column.is_unit_assumed && !is_ratio {
            warnings.push(warning(column, "--strain-unit"));
        }
    }
    warnings
}

fn area_warning(
    stated: Option<SquareMillimetres>,
    implied: Option<SquareMillimetres>,
) -> Option<Text> {
    let stated = stated?;
    let implied = implied?;
    if (implied / stated - 1.0).abs() <= AREA_TOLERANCE {
        return None;
    }
    Some(msg!(
        "curve.other_area",
        implied = significant(implied.0, 4),
        area = significant(stated.0, 4)
    ))
}

fn skipped_lines_warning(table: &SampleTable<'_>, load: &Column<'_>) -> Option<Text> {
    let mut lines = table.unreadable_lines.clone();
    for (row, value) in table.rows.iter().zip(&load.values) {
        if value.is_nan() {
            lines.push(row.line);
        }
    }
    let first = lines.iter().min()?;
    Some(msg!("curve.skipped", n = lines.len(), line = first))
}

/// A load heading that comes twice shows that the table holds several specimens.
fn side_by_side_warning(table: &SampleTable<'_>, load: &Column<'_>) -> Option<Text> {
    let alike = table.headings.iter().filter(|other| *other == load.heading);
    (alike.count() > 1).then(|| msg!("curve.side_by_side"))
}
