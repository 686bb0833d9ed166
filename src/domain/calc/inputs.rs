//! What a calculator asks for, and the values that it is given.

use std::collections::BTreeMap;

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input::{self, figure};

/// In an input whose range reaches this far, `2.850` may mean 2850, and so it is refused.
const THOUSANDS_LIKELY_FROM: f64 = 10_000.0;

/// What an input takes.
pub enum InputKind {
    /// Without a default value, it is calculated or left out.
    Number {
        unit: &'static str,
        default: Option<f64>,
        /// The least and the greatest that are allowed.
        range: [f64; 2],
    },
    /// Each option's word and name. The first is the default.
    Choice(Vec<(&'static str, Text)>),
}

/// One field of a calculator's form.
pub struct Input {
    /// Its flag on the command line.
    pub key: &'static str,
    pub label: Text,
    pub kind: InputKind,
}

/// An input that takes a number.
pub fn number(
    key: &'static str,
    label: Text,
    unit: &'static str,
    default: impl Into<Option<f64>>,
    range: [f64; 2],
) -> Input {
    let default = default.into();
    let kind = InputKind::Number {
        unit,
        default,
        range,
    };
    Input { key, label, kind }
}

/// An input that takes one of the options.
pub fn choice(key: &'static str, label: Text, options: Vec<(&'static str, Text)>) -> Input {
    let kind = InputKind::Choice(options);
    Input { key, label, kind }
}

impl Input {
    /// Its label, with its unit if it has one.
    pub fn heading(&self) -> String {
        match self.kind {
            InputKind::Number { unit, .. } if !unit.is_empty() => format!("{}, {unit}", self.label),
            _ => self.label.to_string(),
        }
    }

    pub(super) fn parse_into(&self, given: &mut InputValues, text: &str) -> Result<(), BadInput> {
        match &self.kind {
            InputKind::Number { range, .. } => {
                let value = parse_number(text, *range).map_err(|cause| self.refuse(cause))?;
                given.set_number(self.key, value);
            }
            InputKind::Choice(options) => {
                let index = parse_choice(text, options).map_err(|cause| self.refuse(cause))?;
                given.set_choice(self.key, index);
            }
        }
        Ok(())
    }

    pub(super) fn check_or_default(&self, given: &mut InputValues) -> Result<(), BadInput> {
        let InputKind::Number { default, range, .. } = self.kind else {
            return Ok(());
        };
        if let Some(value) = given.optional(self.key) {
            check_range(value, &figure(value), range).map_err(|cause| self.refuse(cause))?;
        } else if let Some(default) = default {
            given.set_number(self.key, default);
        }
        Ok(())
    }

    fn refuse(&self, cause: Cause) -> BadInput {
        BadInput {
            label: self.label.clone(),
            cause,
        }
    }
}

fn parse_number(text: &str, range: [f64; 2]) -> Result<f64, Cause> {
    let [_, max] = range;
    let parsed = if max >= THOUSANDS_LIKELY_FROM && !text.starts_with('-') {
        input::amount(text)
    } else {
        input::number(text)
    };
    let value = parsed.map_err(Cause::NotNumber)?;
    check_range(value, text, range)?;
    Ok(value)
}

fn check_range(value: f64, text: &str, [min, max]: [f64; 2]) -> Result<(), Cause> {
    if (min..=max).contains(&value) {
        return Ok(());
    }
    let text = input::excerpt(text);
    Err(Cause::OutOfRange { text, min, max })
}

fn parse_choice(text: &str, options: &[(&'static str, Text)]) -> Result<usize, Cause> {
    for (index, (word, name)) in options.iter().enumerate() {
        if word.eq_ignore_ascii_case(text) || name.is(text) {
            return Ok(index);
        }
    }
    let known = options.iter().map(|(word, _)| *word).collect();
    Err(Cause::UnknownOption { known })
}

/// Inputs as they were typed, by key.
pub type Typed = BTreeMap<&'static str, String>;

/// The values of a calculator's inputs, by key.
#[derive(Default)]
pub struct InputValues {
    numbers: BTreeMap<&'static str, f64>,
    choices: BTreeMap<&'static str, usize>,
}

impl InputValues {
    pub fn set_number(&mut self, key: &'static str, value: f64) {
        self.numbers.insert(key, value);
    }

    pub fn set_choice(&mut self, key: &'static str, index: usize) {
        self.choices.insert(key, index);
    }

    /// For an input that may be left out.
    pub fn optional(&self, key: &str) -> Option<f64> {
        self.numbers.get(key).copied()
    }

    /// For an input that has a default value, and so is always there.
    pub fn number(&self, key: &str) -> f64 {
        self.optional(key).unwrap_or(f64::NAN)
    }

    /// [`InputValues::number`] for each key.
    pub fn all<const N: usize>(&self, keys: [&str; N]) -> [f64; N] {
        keys.map(|key| self.number(key))
    }

    /// The index of the option that was chosen.
    pub fn choice(&self, key: &str) -> usize {
        self.choices.get(key).copied().unwrap_or_default()
    }
}

/// An input that was given a value which it does not take.
#[derive(Debug)]
pub(super) struct BadInput {
    label: Text,
    cause: Cause,
}

#[derive(Debug)]
enum Cause {
    NotNumber(Error),
    OutOfRange { text: String, min: f64, max: f64 },
    UnknownOption { known: Vec<&'static str> },
}

impl UserError for BadInput {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        let cause = match &self.cause {
            Cause::NotNumber(error) => error.describe(),
            Cause::OutOfRange { text, min, max } => {
                msg!(
                    "calc.range",
                    value = text,
                    low = figure(*min),
                    high = figure(*max)
                )
            }
            Cause::UnknownOption { known } => msg!("sop.demand_choice", options = known.join(", ")),
        };
        Text::in_both(|| format!("{}: {cause}", self.label))
    }
}
