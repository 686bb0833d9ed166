//! What a file says beside its samples: the specimen's sizes, and the machine's own results.

use std::ptr;

use super::heading::Heading;
use super::layout::{Layout, is_word};
use super::units::{Kind, Unit};
use crate::base::tabular::numbers::{self, Decimal, is_number};
use crate::base::tabular::{Cell, Row, Sheet};
use crate::domain::specimen::{Geometry, Section};

const ROWS_SEARCHED: usize = 300;
const MOST_PRINTED: usize = 20;

/// In millimetres and square millimetres.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Shape {
    pub area: Option<f64>,
    pub width: Option<f64>,
    pub thickness: Option<f64>,
    pub diameter: Option<f64>,
    pub length: Option<f64>,
}

impl Shape {
    fn area(self) -> Option<f64> {
        let flat = self
            .width
            .zip(self.thickness)
            .map(|(width, thickness)| Section::flat(width, thickness));
        self.area.or(flat
            .or(self
                .diameter
                .map(|diameter_mm| Section::Round { diameter_mm }))
            .map(Section::area_mm2))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sizes {
    pub before: Shape,
    pub after: Shape,
}

impl Sizes {
    pub fn geometry(self) -> Geometry {
        Geometry {
            area_mm2: self.before.area(),
            gauge_length_mm: self.before.length,
            final_length_mm: self.after.length,
            final_area_mm2: self.after.area(),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Printed {
    pub name: String,
    pub value: f64,
    pub unit: &'static str,
}

#[derive(Default)]
pub struct Facts {
    pub sizes: Sizes,
    pub printed: Vec<Printed>,
}

type Slot = fn(&mut Shape) -> &mut Option<f64>;

const AFTER: &[&str] = &[
    "final", " after", " nach ", "apres", "akhir", "setelah", " lu ", " su ", " du ", " lf ",
];

pub fn size_named(label: &Heading) -> Option<Slot> {
    let is = |kind: Kind, words: &[&str]| {
        label.kind().is_none_or(|own| own == kind) && label.says(words)
    };
    let gauge = [
        "gauge length",
        "gage length",
        "gaugelength",
        "messlange",
        " l0 ",
        " lo ",
        " le ",
        " gl ",
        " lu ",
        " lf ",
        "original length",
        "initial length",
        "final length",
        "longueur initiale",
        "longueur de jauge",
        "longueur finale",
        "panjang ukur",
        "panjang awal",
        "panjang akhir",
    ];
    Some(match () {
        () if label.says(&["reduction", "under ", "change", " grip", "susut"]) => return None,
        () if is(
            Kind::Area,
            &[" area", "section", "querschnitt", " luas", " s0 ", " su "],
        ) || (label.kind() == Some(Kind::Area) && label.says(&[" a0 ", " a "])) =>
        {
            |shape| &mut shape.area
        }
        () if is(
            Kind::Length,
            &["width", "breite", "largeur", "lebar", " b0 "],
        ) =>
        {
            |shape| &mut shape.width
        }
        () if is(
            Kind::Length,
            &["thickness", "dicke", "epaisseur", "tebal", " a0 "],
        ) =>
        {
            |shape| &mut shape.thickness
        }
        () if is(Kind::Length, &["diamet", "durchmesser", " d0 ", " du "]) => {
            |shape| &mut shape.diameter
        }
        () if is(Kind::Length, &gauge) => |shape| &mut shape.length,
        () => return None,
    })
}

/// A lone number has no neighbours to show its decimal mark, and no size is in the thousands.
fn number(cell: &Cell) -> Option<f64> {
    let comma_last = cell.text().rfind(',') > cell.text().rfind('.');
    numbers::value(
        cell,
        if comma_last {
            Decimal::Comma
        } else {
            Decimal::Point
        },
    )
}

/// `12.5 mm`
fn measure(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let (digits, unit) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && !".,-".contains(c))
            .unwrap_or(text.len()),
    );
    Some((number(&Cell::of(digits))?, unit))
        .filter(|_| unit.is_empty() || Unit::named(unit).is_some())
}

/// The label's value: in its own cell, beside it, or under it.
fn fact_at(rows: &[Row], index: usize, column: usize) -> Option<(Heading, f64)> {
    let row = &rows[index];
    let label = row.cell(column).text();
    if let Some((name, (value, unit))) = label
        .split_once([':', '='])
        .and_then(|(name, rest)| Some((name, measure(rest)?)))
    {
        return Some((Heading::read(name, unit), value));
    }
    let beside: Vec<&Cell> = row.cells[column + 1..]
        .iter()
        .filter(|cell| **cell != Cell::Empty)
        .take(2)
        .collect();
    let (first, second) = (
        beside.first().map(|cell| cell.text()).unwrap_or_default(),
        beside.get(1).copied().unwrap_or(&Cell::Empty),
    );
    if let Some((value, unit)) = beside
        .first()
        .and_then(|cell| number(cell))
        .map(|value| (value, ""))
        .or_else(|| measure(&first))
    {
        return Some((
            Heading::read(
                &label,
                &if unit.is_empty() {
                    second.text()
                } else {
                    unit.into()
                },
            ),
            value,
        ));
    }
    if let (Some(_), Some(value)) = (Unit::named(&first), number(second)) {
        return Some((Heading::read(&label, &first), value));
    }
    let mut below = rows[index + 1..]
        .iter()
        .map(|row| row.cell(column))
        .peekable();
    let unit = below
        .next_if(|cell| !is_number(cell))
        .map(Cell::text)
        .unwrap_or_default();
    let value = number(below.next()?)?;
    // Several different values are several specimens, or a column of samples.
    below
        .map_while(number)
        .take(20)
        .all(|other| other == value)
        .then(|| (Heading::read(&label, &unit), value))
}

impl Facts {
    pub fn gather(sheets: &[Sheet], layout: &Layout<'_>) -> Self {
        let mut facts = Self::default();
        let others = sheets.iter().filter(|sheet| !ptr::eq(*sheet, layout.sheet));
        for rows in [layout.sheet]
            .into_iter()
            .chain(others)
            .map(|sheet| &sheet.rows)
        {
            let ends = (0..rows.len())
                .filter(|index| *index < ROWS_SEARCHED || index + ROWS_SEARCHED / 10 > rows.len());
            for index in ends {
                let labels = (0..rows[index].cells.len())
                    .filter(|column| is_word(rows[index].cell(*column)));
                labels
                    .filter_map(|column| fact_at(rows, index, column))
                    .for_each(|(label, value)| facts.take(&label, value));
            }
        }
        facts
    }

    fn take(&mut self, label: &Heading, value: f64) {
        if let Some(slot) = size_named(label) {
            let slot = slot(if label.says(AFTER) {
                &mut self.sizes.after
            } else {
                &mut self.sizes.before
            });
            *slot = slot.or(Some(value * label.unit.map_or(1.0, |unit| unit.factor))
                .filter(|size| *size > 1e-9));
        } else if let Some(
            unit @ Unit {
                kind: Kind::Force | Kind::Stress | Kind::Strain,
                ..
            },
        ) = label.unit
            && Unit::named(&label.name).is_none()
            && self.printed.len() < MOST_PRINTED
        {
            self.printed.push(Printed {
                name: label.name.trim_end_matches(':').to_owned(),
                value,
                unit: unit.name,
            });
        }
    }
}
