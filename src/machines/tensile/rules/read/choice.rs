//! Choosing the columns that make the curve.

use super::heading::{Heading, Role};
use super::layout::{Layout, column_called};
use super::units::{Kind, Unit};
use super::{Overrides, Recording, Refusal, Used, load_of, stretch_of};
use crate::base::i18n::Text;
use crate::base::input;
use crate::domain::specimen::Geometry;
use crate::machines::tensile::rules::Curve;
use crate::machines::tensile::rules::curve::Stretch;
use crate::machines::tensile::rules::fit::Fit;

/// Two columns this close to a line are one signal in two units.
const SAME_SIGNAL: f64 = 1.0 - 1e-6;

struct Column<'a> {
    heading: &'a Heading,
    unit: Unit,
    values: Vec<f64>,
}

impl Column<'_> {
    fn fit_against(&self, other: &Self) -> Option<Fit> {
        let pairs = other
            .values
            .iter()
            .copied()
            .zip(self.values.iter().copied())
            .step_by(self.values.len() / 500 + 1);
        Fit::of(
            &pairs
                .filter(|pair| pair.0.is_finite() && pair.1.is_finite())
                .collect::<Vec<_>>(),
        )
    }

    fn varies(&self) -> bool {
        let mut given = self.values.iter().filter(|value| value.is_finite());
        given
            .next()
            .is_some_and(|first| given.any(|value| value != first))
    }

    fn used(&self) -> Used {
        Used {
            name: self.heading.name.clone(),
            unit: self.unit,
        }
    }

    /// A warning if the unit is only assumed.
    fn assumption(&self, given: Option<Unit>, flag: &str) -> Option<Text> {
        (self.heading.unit.is_none() && given.is_none()).then(|| {
            msg!(
                "curve.assumed_unit",
                name = self.heading.name,
                unit = self.unit.name,
                flag = flag
            )
        })
    }
}

struct Chooser<'a> {
    layout: &'a Layout<'a>,
    overrides: &'a Overrides,
}

impl<'a> Chooser<'a> {
    fn column(
        &self,
        index: usize,
        given: Option<Unit>,
        usual: Kind,
    ) -> Result<Column<'a>, Refusal> {
        let heading = &self.layout.headings[index];
        let mut unit = given.or(heading.unit).unwrap_or_else(|| Unit::base(usual));
        let mut values = self
            .layout
            .values(index, unit.factor, self.overrides.decimal)?;
        if usual == Kind::Strain
            && given.or(heading.unit).is_none()
            && values.iter().any(|value| *value > 1.0)
        {
            unit = Unit::named("%").unwrap_or(unit);
            values.iter_mut().for_each(|value| *value *= unit.factor);
        }
        Ok(Column {
            heading,
            unit,
            values,
        })
    }

    fn with_role(&self, role: Role) -> impl Iterator<Item = usize> + use<'a> {
        let headings = &self.layout.headings;
        (0..headings.len()).filter(move |index| headings[*index].role() == Some(role))
    }

    fn load(&self) -> Result<Column<'a>, Refusal> {
        let (index, given) = (self.layout.load_column, self.overrides.force_unit);
        let heading = &self.layout.headings[index];
        let column = self.column(
            index,
            given,
            if heading.role() == Some(Role::Stress) {
                Kind::Stress
            } else {
                Kind::Force
            },
        )?;
        if !matches!(column.unit.kind, Kind::Force | Kind::Stress)
            || (given.is_none() && heading.strange_unit.is_some())
        {
            let why = msg!("curve.strange_unit", name = heading.name);
            return Err((Some(self.layout.sheet.rows[self.layout.start].line), why));
        }
        Ok(column)
    }

    /// The column, and whether it is grip travel.
    fn stretch(&self, geometry: Geometry) -> Result<Option<(Column<'a>, bool)>, Refusal> {
        let headings = &self.layout.headings;
        let absent = |name: &String| {
            (
                None,
                msg!(
                    "curve.no_column",
                    name = name,
                    known = headings
                        .iter()
                        .map(|heading| heading.name.as_str())
                        .collect::<Vec<_>>()
                        .join(", ")
                ),
            )
        };
        let wanted = self
            .overrides
            .strain_column
            .as_ref()
            .map(|name| column_called(name, headings).ok_or_else(|| absent(name)))
            .transpose()?;
        let read = |index: usize, given: Option<Unit>| {
            self.column(
                index,
                given,
                if headings[index].names_strain() {
                    Kind::Strain
                } else {
                    Kind::Length
                },
            )
        };
        let mut columns = self
            .with_role(Role::Stretch)
            .map(|index| Ok((index, read(index, None)?)))
            .collect::<Result<Vec<_>, Refusal>>()?;
        columns.retain(|(_, column)| column.varies());
        let plain_length = || {
            columns.iter().find(|(_, column)| {
                column.unit.kind == Kind::Length && !column.heading.names_extensometer()
            })
        };
        let travel = columns
            .iter()
            .find(|(_, column)| column.heading.names_travel())
            .or_else(plain_length)
            .map(|(_, column)| column);
        let is_travel = |column: &Column<'_>| {
            let follows = || {
                travel
                    .and_then(|travel| column.fit_against(travel))
                    .is_some_and(|fit| fit.r_squared > SAME_SIGNAL)
            };
            column.heading.names_travel() || (!column.heading.names_extensometer() && follows())
        };
        let rank = |(_, column): &&(usize, Column<'_>)| {
            let is_length = column.unit.kind == Kind::Length;
            (
                is_length && geometry.gauge_length_mm.is_none(),
                is_travel(column),
                is_length,
                !column.heading.names_extensometer(),
                column.heading.says(&[" abs"]),
            )
        };
        let Some(index) =
            wanted.or_else(|| columns.iter().min_by_key(rank).map(|(index, _)| *index))
        else {
            return Ok(None);
        };
        let column = read(index, self.overrides.strain_unit)?;
        let from_travel = is_travel(&column)
            || (travel.is_none()
                && column.unit.kind == Kind::Length
                && !column.heading.names_extensometer());
        Ok(Some((column, from_travel)))
    }

    /// The section by which the machine divided its force.
    fn implied_area(&self, force: &Column<'_>) -> Option<f64> {
        let stress = self
            .column(
                self.with_role(Role::Stress)
                    .next()
                    .filter(|_| force.unit.kind == Kind::Force)?,
                None,
                Kind::Stress,
            )
            .ok()?;
        force
            .fit_against(&stress)
            .filter(|fit| fit.r_squared > 0.9999 && fit.line.slope > 0.0)
            .map(|fit| fit.line.slope)
    }
}

pub fn choose(
    layout: &Layout<'_>,
    overrides: &Overrides,
    mut geometry: Geometry,
) -> Result<Recording, Refusal> {
    let chooser = Chooser { layout, overrides };
    let load = chooser.load()?;
    let stretch = chooser.stretch(geometry)?;
    let time = chooser
        .with_role(Role::Time)
        .next()
        .and_then(|index| chooser.column(index, None, Kind::Time).ok())
        .filter(Column::varies);
    let mut warnings: Vec<Text> = load
        .assumption(overrides.force_unit, "--force-unit")
        .into_iter()
        .collect();
    // Among columns with units, a strain with none is a plain ratio.
    let is_plain_ratio = |column: &Column<'_>| {
        column.unit == Unit::base(Kind::Strain) && load.heading.unit.is_some()
    };
    warnings.extend(
        stretch
            .as_ref()
            .filter(|(column, _)| !is_plain_ratio(column))
            .and_then(|(column, _)| column.assumption(overrides.strain_unit, "--strain-unit")),
    );
    match (geometry.area_mm2, chooser.implied_area(&load)) {
        (Some(area), Some(implied)) if (implied / area - 1.0).abs() > 0.01 => warnings.push(msg!(
            "curve.other_area",
            implied = input::significant(implied, 4),
            area = input::significant(area, 4)
        )),
        (None, implied) => geometry.area_mm2 = implied,
        _ => {}
    }
    let unreadable = layout.unreadable.iter().copied().chain(
        load.values
            .iter()
            .zip(&layout.rows)
            .filter(|(value, _)| value.is_nan())
            .map(|(_, row)| row.line),
    );
    if let Some(line) = unreadable.clone().min() {
        warnings.push(msg!(
            "curve.skipped",
            n = unreadable.clone().count(),
            line = line
        ));
    }
    if layout
        .headings
        .iter()
        .filter(|heading| *heading == load.heading)
        .count()
        > 1
    {
        warnings.push(msg!("curve.side_by_side"));
    }
    let kept = |values: &[f64]| {
        values
            .iter()
            .zip(&load.values)
            .filter(|(_, load)| load.is_finite())
            .map(|(value, _)| *value)
            .collect::<Vec<f64>>()
    };
    let curve = Curve {
        time_s: time.map(|time| kept(&time.values)),
        load: load_of(load.unit, kept(&load.values)),
        stretch: stretch.as_ref().map_or(Stretch::Unknown, |(column, _)| {
            stretch_of(column.unit, kept(&column.values))
        }),
        from_grip_travel: stretch
            .as_ref()
            .is_some_and(|(_, from_travel)| *from_travel),
        geometry,
    };
    if curve.loads().len() * 2 < layout.rows.len() {
        return Err((
            Some(layout.rows[0].line),
            msg!(
                "table.decimal",
                text = input::excerpt(&layout.rows[0].cell(layout.load_column).text())
            ),
        ));
    }
    Ok(Recording {
        curve,
        load_column: load.used(),
        stretch_column: stretch.map(|(column, _)| column.used()),
        printed: Vec::new(),
        warnings,
    })
}
