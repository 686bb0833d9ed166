//! The sizes of a specimen, as a file or the user gives them.

use super::heading::Heading;
use super::units::Dimension;
use super::vocabulary::{
    AFTER_FRACTURE, AREA, AREA_SYMBOLS, DIAMETER, GAUGE_LENGTH, NOT_A_SIZE, THICKNESS, WIDTH,
};
use crate::base::quantities::{Millimetres, SquareMillimetres};
use crate::domain::specimen::{Geometry, Section};

/// Machines print zero for a size that was not entered.
const SMALLEST_SIZE: f64 = 1e-9;

/// Which size a label names.
#[derive(Debug, Clone, Copy)]
pub enum Size {
    Area,
    Width,
    Thickness,
    Diameter,
    GaugeLength,
}

impl Size {
    pub fn named(label: &Heading) -> Option<Self> {
        let dimension = label.dimension();
        let names = |expected: Dimension, words: &[&str]| {
            dimension.is_none_or(|dimension| dimension == expected) && label.mentions(words)
        };
        let is_area_symbol = dimension == Some(Dimension::Area) && label.mentions(AREA_SYMBOLS);
        if label.mentions(NOT_A_SIZE) {
            None
        } else if names(Dimension::Area, AREA) || is_area_symbol {
            Some(Self::Area)
        } else if names(Dimension::Length, WIDTH) {
            Some(Self::Width)
        } else if names(Dimension::Length, THICKNESS) {
            Some(Self::Thickness)
        } else if names(Dimension::Length, DIAMETER) {
            Some(Self::Diameter)
        } else if names(Dimension::Length, GAUGE_LENGTH) {
            Some(Self::GaugeLength)
        } else {
            None
        }
    }
}

/// The sizes of a specimen at one time, as far as they are known.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Shape {
    pub area: Option<SquareMillimetres>,
    pub width: Option<Millimetres>,
    pub thickness: Option<Millimetres>,
    pub diameter: Option<Millimetres>,
    pub gauge_length: Option<Millimetres>,
}

impl Shape {
    /// A stated area goes before one that is worked out.
    fn section_area(self) -> Option<SquareMillimetres> {
        if self.area.is_some() {
            return self.area;
        }
        let section = match (self.width, self.thickness) {
            (Some(width), Some(thickness)) => Section::flat(width, thickness),
            _ => Section::round(self.diameter?),
        };
        Some(section.area())
    }
}

/// The sizes before the test and after the fracture.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sizes {
    pub before: Shape,
    pub after: Shape,
}

impl Sizes {
    pub fn geometry(self) -> Geometry {
        Geometry {
            area_mm2: self.before.section_area(),
            gauge_length_mm: self.before.gauge_length,
            final_length_mm: self.after.gauge_length,
            final_area_mm2: self.after.section_area(),
        }
    }

    /// Takes a value in its label's unit. The first value of each size stands.
    pub(super) fn add(&mut self, size: Size, label: &Heading, value: f64) {
        let value = value * label.unit.map_or(1.0, |unit| unit.factor);
        if value <= SMALLEST_SIZE {
            return;
        }
        let shape = if label.mentions(AFTER_FRACTURE) {
            &mut self.after
        } else {
            &mut self.before
        };
        let length = match size {
            Size::Area => {
                shape.area.get_or_insert(SquareMillimetres(value));
                return;
            }
            Size::Width => &mut shape.width,
            Size::Thickness => &mut shape.thickness,
            Size::Diameter => &mut shape.diameter,
            Size::GaugeLength => &mut shape.gauge_length,
        };
        length.get_or_insert(Millimetres(value));
    }
}
