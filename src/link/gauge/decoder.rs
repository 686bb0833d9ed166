//! Finding an indicator's numbers in its bytes.

use std::mem;

use serde_json::Value;

use super::{CONVERTER_LIMITS, Field, Layout, Settings};
use crate::link::lines::{Line, Lines};

/// What instruments and Arduinos print for a value beyond their range.
const OVERFLOW_WORDS: [&str; 7] = ["ovf", "ofl", "ol", "inf", "nan", "overflow", "overload"];
/// No instrument prints a number of this size.
const MAX_NUMBER: f64 = 1e12;

/// What a finished line has told.
#[derive(Debug, PartialEq)]
pub enum Decoded {
    /// The numbers of the inputs, in their order.
    Numbers(Vec<f64>),
    /// A word such as `ovf`, which may belong to a line about something else.
    Overflow,
    /// A line that is too doubtful to give readings, but holds a converter's limit.
    ConverterLimit,
}

/// Takes bytes one at a time, so that it can join a stream anywhere.
pub struct Decoder<'a> {
    settings: &'a Settings,
    lines: Lines,
    /// The first line after joining may have lost its beginning: `2.34` of `12.34`.
    joined_mid_line: bool,
    /// The numbers since the last blank line. `None` when something else has come between.
    frame: Option<Vec<f64>>,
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

    /// Forgets any unfinished line or frame, as after a gap in the stream.
    pub fn resynchronise(&mut self) {
        // An instrument that is polled, and has finished its last line, begins a whole one next.
        let next_line_is_whole =
            self.settings.poll.is_some() && self.lines.is_between_lines() && !self.joined_mid_line;
        *self = Self::new(self.settings);
        self.joined_mid_line = !next_line_is_whole;
    }

    /// `None` until a frame is whole.
    pub fn push(&mut self, byte: u8) -> Option<Decoded> {
        let line = self.lines.push(byte)?;
        let is_first_line = mem::take(&mut self.joined_mid_line);
        let Line::Text(line) = line else {
            self.frame = None;
            return None;
        };
        match self.read_line(&line) {
            Some(numbers) if is_first_line && !line.is_empty() => {
                // A line that has lost its beginning cannot have become this number by chance.
                let is_limit = |number| CONVERTER_LIMITS.contains(number);
                numbers
                    .iter()
                    .any(is_limit)
                    .then_some(Decoded::ConverterLimit)
            }
            Some(numbers) => Some(Decoded::Numbers(numbers)),
            None => has_overflow_word(&line).then_some(Decoded::Overflow),
        }
    }

    /// The number of each input, or `None` if any is missing.
    fn read_inputs(&self, read: impl Fn(&Field) -> Option<f64>) -> Option<Vec<f64>> {
        let inputs = self.settings.inputs.iter();
        inputs.map(|input| read(&input.field)).collect()
    }

    fn read_line(&mut self, line: &str) -> Option<Vec<f64>> {
        match &self.settings.layout {
            Layout::Frame { decimals } => {
                let numbers = self.add_to_frame(line, *decimals)?;
                if numbers.len() != self.settings.inputs.len() {
                    return None;
                }
                self.read_inputs(|field| numbers.get(field.position()?).copied())
            }
            Layout::Columns {
                separator,
                prefix,
                count,
            } => {
                let trimmed = line.trim().trim_end_matches(*separator);
                let columns: Vec<&str> = trimmed.split(*separator).collect();
                let has_wrong_count = count.is_some_and(|count| count != columns.len());
                if has_wrong_count || !line.trim_start().starts_with(prefix) {
                    return None;
                }
                self.read_inputs(|field| parse_number(columns.get(field.position()?)?))
            }
            Layout::Pattern(pattern) => {
                let groups = pattern.captures(line.trim())?;
                self.read_inputs(|field| {
                    let group = match field {
                        Field::Position(index) => groups.get(index + 1)?,
                        Field::Key(name) => groups.name(name)?,
                    };
                    parse_number(group.as_str())
                })
            }
            Layout::Json => {
                let json: Value = serde_json::from_str(line).ok()?;
                self.read_inputs(|field| json_number(&json, field))
            }
        }
    }

    /// Gives the numbers of a frame when a blank line ends it, or when one line holds them all.
    /// Only a full set between two blank lines counts, so they can never be swapped.
    fn add_to_frame(&mut self, line: &str, decimals: Option<usize>) -> Option<Vec<f64>> {
        if line.is_empty() {
            return self.frame.replace(Vec::new());
        }
        // Anything but the frame's next number spoils it.
        let frame = self.frame.take();
        let mut numbers = Vec::new();
        for text in line.trim().split('\t') {
            numbers.push(parse_frame_number(text, decimals)?);
        }
        if numbers.len() > 1 {
            return Some(numbers);
        }
        if let Some(mut frame) = frame
            && frame.len() < self.settings.inputs.len()
        {
            frame.extend(numbers);
            self.frame = Some(frame);
        }
        None
    }
}

fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    // Weighing indicators pad between the sign and the digits.
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text).trim_start();
    // Rust would also parse `inf`, `nan` and a second sign.
    if !digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return None;
    }
    let size: f64 = if digits.contains(',') {
        digits.replace(',', ".").parse().ok()?
    } else {
        digits.parse().ok()?
    };
    (size < MAX_NUMBER).then_some(sign * size)
}

/// A frame has no other check, so its numbers must be plain, and have the decimals that are set.
fn parse_frame_number(text: &str, decimals: Option<usize>) -> Option<f64> {
    let (_, fraction) = text.trim().split_once('.').unwrap_or_default();
    let has_wrong_decimals = decimals.is_some_and(|decimals| decimals != fraction.len());
    if has_wrong_decimals || text.contains(char::is_alphabetic) || text.contains(',') {
        return None;
    }
    parse_number(text)
}

/// A key may also be a JSON pointer, and a number may be in quotes.
fn json_number(json: &Value, field: &Field) -> Option<f64> {
    let value = match field {
        Field::Position(index) => json.get(index)?,
        Field::Key(key) => json.get(key).or_else(|| json.pointer(key))?,
    };
    match value {
        Value::String(text) => parse_number(text),
        _ => value.as_f64().filter(|number| number.abs() < MAX_NUMBER),
    }
}

fn is_overflow_word(word: &str) -> bool {
    let matches = |known: &&str| known.eq_ignore_ascii_case(word);
    OVERFLOW_WORDS.iter().any(matches)
}

fn has_overflow_word(line: &str) -> bool {
    let mut words = line.split(|c: char| !c.is_ascii_alphabetic());
    words.any(is_overflow_word)
}
