//! Finding an indicator's numbers in its bytes.

use std::mem;

use super::{Field, Layout, Settings};
use crate::link::lines::{Line, Lines};

/// What instruments and Arduinos print for a value beyond their range.
const OVERFLOW_WORDS: [&str; 7] = ["ovf", "ofl", "ol", "inf", "nan", "overflow", "overload"];

/// What a finished line has told.
#[derive(Debug, PartialEq)]
pub enum Decoded {
    /// The numbers of the inputs, in their order.
    Numbers(Vec<f64>),
    Overflow,
}

/// Takes bytes one at a time, so that it can join a stream anywhere.
pub struct Decoder<'a> {
    settings: &'a Settings,
    lines: Lines,
    /// The first line after joining may have lost its beginning: `2.34` of `12.34`.
    joined_mid_line: bool,
    /// The numbers since the last blank line. Absent when something else has come between.
    frame: Option<Vec<f64>>,
}

fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    // Weighing indicators pad between the sign and the digits.
    let (sign, digits) = text
        .strip_prefix('-')
        .map_or((1.0, text.strip_prefix('+').unwrap_or(text)), |rest| {
            (-1.0, rest)
        });
    let digits = digits.trim_start();
    let plain = digits.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    let value: f64 = if digits.contains(',') {
        digits.replace(',', ".").parse()
    } else {
        digits.parse()
    }
    .ok()?;
    (plain && value < 1e12).then_some(sign * value)
}

fn tells_of_overflow(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_ascii_alphabetic());
    words.any(|word| {
        OVERFLOW_WORDS
            .iter()
            .any(|known| known.eq_ignore_ascii_case(word))
    })
}

fn with_decimals(text: &str, decimals: Option<usize>) -> Option<f64> {
    let fraction = text
        .trim()
        .split_once('.')
        .map_or("", |(_, fraction)| fraction);
    let digits_only = !text.contains(char::is_alphabetic) && !text.contains(',');
    number(text)
        .filter(|_| digits_only && decimals.is_none_or(|decimals| fraction.len() == decimals))
}

impl<'a> Decoder<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            lines: Lines::default(),
            joined_mid_line: true,
            frame: None,
        }
    }

    pub fn lose_place(&mut self) {
        // An instrument that is asked, or that paused between lines, begins a whole line next.
        let whole_lines =
            self.lines.is_between_lines() && !self.joined_mid_line && self.settings.poll.is_some();
        *self = Self {
            joined_mid_line: !whole_lines,
            ..Self::new(self.settings)
        };
    }

    /// Nothing until a frame is whole.
    pub fn push(&mut self, byte: u8) -> Option<Decoded> {
        let line = self.lines.push(byte)?;
        let doubtful = mem::take(&mut self.joined_mid_line);
        match line {
            Line::Text(line) if !doubtful || line.is_empty() => match self.read_line(&line) {
                Some(numbers) => Some(Decoded::Numbers(numbers)),
                None => tells_of_overflow(&line).then_some(Decoded::Overflow),
            },
            _ => {
                self.frame = None;
                None
            }
        }
    }

    fn pick(&self, find: impl Fn(&Field) -> Option<f64>) -> Option<Vec<f64>> {
        self.settings
            .inputs
            .iter()
            .map(|input| find(&input.field))
            .collect()
    }

    fn pick_by_position(&self, find: impl Fn(usize) -> Option<f64>) -> Option<Vec<f64>> {
        self.pick(|field| {
            if let Field::Position(index) = field {
                find(*index)
            } else {
                None
            }
        })
    }

    fn read_line(&mut self, line: &str) -> Option<Vec<f64>> {
        match &self.settings.layout {
            Layout::Frame { decimals } => {
                let numbers = self.read_frame_line(line, *decimals)?;
                (numbers.len() == self.settings.inputs.len())
                    .then(|| self.pick_by_position(|index| numbers.get(index).copied()))?
            }
            Layout::Columns {
                separator,
                prefix,
                count,
            } => {
                let columns: Vec<&str> = line
                    .trim()
                    .trim_end_matches(*separator)
                    .split(*separator)
                    .collect();
                let fits = line.trim_start().starts_with(prefix)
                    && count.is_none_or(|count| count == columns.len());
                fits.then(|| self.pick_by_position(|index| number(columns.get(index)?)))?
            }
            Layout::Pattern(pattern) => {
                let groups = pattern.captures(line.trim())?;
                self.pick(|field| match field {
                    Field::Position(index) => number(groups.get(index + 1)?.as_str()),
                    Field::Key(name) => number(groups.name(name)?.as_str()),
                })
            }
            Layout::Json => {
                let object: serde_json::Value = serde_json::from_str(line).ok()?;
                self.pick(|field| {
                    let value = match field {
                        Field::Position(index) => object.get(index)?,
                        Field::Key(key) => object.get(key).or_else(|| object.pointer(key))?,
                    };
                    value
                        .as_f64()
                        .filter(|value| value.abs() < 1e12)
                        .or_else(|| number(value.as_str()?))
                })
            }
        }
    }

    /// Only a full set of numbers between two blank lines is a frame, so they can never be swapped.
    fn read_frame_line(&mut self, line: &str, decimals: Option<usize>) -> Option<Vec<f64>> {
        if line.is_empty() {
            return self.frame.replace(Vec::new());
        }
        let numbers: Option<Vec<f64>> = line
            .trim()
            .split('\t')
            .map(|text| with_decimals(text, decimals))
            .collect();
        match (numbers, &mut self.frame) {
            (Some(numbers), Some(frame))
                if numbers.len() == 1 && frame.len() < self.settings.inputs.len() =>
            {
                frame.extend(numbers);
                None
            }
            (numbers, _) => {
                self.frame = None;
                numbers.filter(|numbers| numbers.len() > 1)
            }
        }
    }
}
