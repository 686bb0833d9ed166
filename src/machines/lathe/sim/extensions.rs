//! The G-code that grblHAL and FluidNC add. It is taken out of a line, and the rest is stock GRBL's.

use std::f64::consts::TAU;

use super::settings::{LATHE_MODE, MACHINE_MODE};
use super::{Controller, Dialect};
use crate::base::quantities::Rpm;
use crate::machines::lathe::rules::modes::Units;
use crate::machines::lathe::rules::{GrblError, X};

const MM_PER_METRE: f64 = 1000.0;
const MM_PER_FOOT: f64 = 304.8;
const MAX_TOOL_NUMBER: f64 = 99_999_999.0;

/// The modes that stock GRBL does not have.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ExtraModes {
    /// G7: X words and reports are diameters.
    pub diameter: bool,
    /// G96: S is the speed of the wood past the tool.
    pub surface_speed: bool,
    /// G96's D word.
    pub max_speed: Option<Rpm>,
    /// It may be past stock's 255.
    pub tool: u32,
}

impl ExtraModes {
    pub fn keep_only_tool(&mut self) {
        *self = Self {
            tool: self.tool,
            ..Self::default()
        };
    }
}

/// A line, split into what stock GRBL knows and what it does not.
pub struct Translated {
    pub code: String,
    /// As the line leaves them, if it is accepted.
    pub modes: ExtraModes,
    /// M6.
    pub changes_tool: bool,
}

/// Each letter with whatever follows it.
fn words(mut code: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while !code.is_empty() {
        let start = code.rfind(|c: char| c.is_ascii_uppercase()).unwrap_or(0);
        let (before, word) = code.split_at(start);
        words.push(word);
        code = before;
    }
    words.reverse();
    words
}

fn value_of(word: &str, letter: char) -> Option<f64> {
    word.strip_prefix(letter)?.parse().ok()
}

/// The same line with its X as a radius.
pub fn halve_x(code: &str) -> String {
    let halve = |word: &str| match value_of(word, 'X') {
        Some(diameter) => format!("X{}", diameter / 2.0),
        None => word.to_owned(),
    };
    words(code).into_iter().map(halve).collect()
}

impl Controller {
    pub(super) fn is_lathe_mode(&self) -> bool {
        self.dialect.is_grblhal() && self.setting(MACHINE_MODE) == LATHE_MODE
    }

    pub(super) fn translate(&self, code: &str) -> Result<Translated, GrblError> {
        let mut line = Translated {
            code: String::new(),
            modes: self.extra_modes,
            changes_tool: false,
        };
        for word in words(code) {
            if !self.take_word(word, code, &mut line)? {
                line.code.push_str(word);
            }
        }
        if line.modes.diameter {
            line.code = halve_x(&line.code);
        }
        Ok(line)
    }

    /// Whether the word is one that this firmware adds.
    fn take_word(&self, word: &str, code: &str, line: &mut Translated) -> Result<bool, GrblError> {
        let letter = word.chars().next().unwrap_or_default();
        let Some(value) = value_of(word, letter) else {
            return Ok(false);
        };
        let is_lathe = self.is_lathe_mode();
        match (letter, value) {
            _ if self.dialect == Dialect::Grbl => return Ok(false),
            ('M', 6.0) => line.changes_tool = true,
            ('T', 0.0..=MAX_TOOL_NUMBER) => line.modes.tool = value as u32,
            // G50 only cancels scaling, so an S beside it sets the speed. G98 and G99 are for drilling.
            ('G', 50.0 | 98.0 | 99.0) if self.dialect.is_grblhal() => {}
            ('G', 7.0) if is_lathe => line.modes.diameter = true,
            ('G', 8.0) if is_lathe => line.modes.diameter = false,
            ('G', 96.0) if is_lathe && !code.contains('S') => return Err(GrblError::VALUE_MISSING),
            ('G', 96.0) if is_lathe => line.modes.surface_speed = true,
            ('G', 97.0) if is_lathe => line.modes.surface_speed = false,
            ('D', 0.0..) if is_lathe && code.contains("G96") => {
                line.modes.max_speed = Some(Rpm(value))
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The speed that the S word asks for, where the tool is now.
    pub(super) fn programmed_speed(&self) -> Rpm {
        let word = self.outputs.spindle_speed;
        if !self.extra_modes.surface_speed || word == Rpm::ZERO {
            return word;
        }
        let mm_per_minute = match self.outputs.units {
            Units::Millimetres => word.0 * MM_PER_METRE,
            Units::Inches => word.0 * MM_PER_FOOT,
        };
        let radius = self.parser.in_work_frame(self.position())[X].abs();
        let speed = Rpm(mm_per_minute / (TAU * radius));
        speed.min(self.extra_modes.max_speed.unwrap_or(speed))
    }
}
