//! Readings in large digits, each with its label and unit at the left.

use super::{digits, panel};
use crate::domain::readings::{Channel, Readings};
use crate::ui::canvas::{Note, paragraphs, take_left, take_top};
use crate::ui::prelude::*;
use crate::ui::theme;

const MAX_SCALE: usize = 3;
/// A column of labels up to this wide is taken to name axes.
const AXIS_LABEL_WIDTH: usize = 6;
/// Room is kept for these, so that the digits do not jump as a value grows.
const WIDEST_POSITION: &str = "-000.000";
const WIDEST_OTHER_VALUE: &str = "00000.0";

/// One large reading.
pub struct Readout {
    pub label: String,
    pub unit: &'static str,
    /// Or the words that stand in their place, for a reading that is not live.
    pub digits: Result<String, Note>,
}

impl Readout {
    pub fn of(channel: &Channel, readings: &Readings) -> Self {
        let (mut label, factor) = readings.presentation(channel);
        if readings.is_position_unknown() {
            label.push('?');
        }
        let digits = match readings.live(channel) {
            Some(value) => Ok(channel.digits(value * factor)),
            None => Err(panel::reading(channel, readings)),
        };
        Self {
            label,
            unit: channel.unit(),
            digits,
        }
    }
}

/// The size of each readout in a stack of them.
#[derive(Clone, Copy)]
struct ReadoutSize {
    scale: usize,
    /// From the label to the gap after the last digit.
    width: usize,
    height: usize,
}

impl ReadoutSize {
    fn at_scale(readouts: &[Readout], scale: usize) -> Self {
        let widest_label = readouts
            .iter()
            .map(|readout| readout.label.chars().count().max(readout.unit.len()))
            .max()
            .unwrap_or(0);
        let label_width = widest_label + 1;
        let reserved = if label_width > AXIS_LABEL_WIDTH {
            WIDEST_OTHER_VALUE
        } else {
            WIDEST_POSITION
        };
        let mut digits_width = digits::width(reserved, scale);
        for readout in readouts {
            if let Ok(text) = &readout.digits {
                digits_width = digits_width.max(digits::width(text, scale));
            }
        }
        // At an odd scale the digits end half-way down a row, which is gap enough.
        let gap = if scale.is_multiple_of(2) { 1 } else { 0 };
        Self {
            scale,
            width: label_width + digits_width,
            height: digits::height(scale) + gap,
        }
    }

    /// Nothing if even the smallest digits do not fit.
    fn largest(readouts: &[Readout], area: Rect, spare_rows: usize) -> Option<Self> {
        let mut sizes = (1..=MAX_SCALE)
            .rev()
            .map(|scale| Self::at_scale(readouts, scale));
        sizes.find(|size| {
            // The gap after the last digit need not fit.
            let width = size.width - size.scale;
            let height = readouts.len() * size.height + spare_rows;
            width <= area.width.into() && height <= area.height.into()
        })
    }
}

impl Canvas<'_> {
    /// Draws them as large as leaves `spare_rows` free, and takes the rows used off the area.
    pub fn readouts(&mut self, area: &mut Rect, readouts: &[Readout], spare_rows: usize) {
        let size = ReadoutSize::largest(readouts, *area, spare_rows);
        let height = size.map_or(1, |size| size.height);
        for readout in readouts {
            self.readout(take_top(area, height), readout, size);
        }
    }

    fn readout(&mut self, mut area: Rect, readout: &Readout, size: Option<ReadoutSize>) {
        let label = readout.label.as_str();
        let unit = readout.unit;
        match (&readout.digits, size) {
            (Err((tone, why)), _) => self.paragraph(&mut area, *tone, why),
            (Ok(text), None) => {
                self.label(&mut area, &format!("{label} {text} {unit}"), theme::STRONG);
            }
            (Ok(text), Some(size)) => {
                let caption = paragraphs([(Tone::Plain, label), (Tone::Quiet, unit)], area.width);
                self.lines(area, caption);
                take_left(&mut area, size.width - digits::width(text, size.scale));
                self.lines(area, digits::lines(text, size.scale));
            }
        }
    }
}
