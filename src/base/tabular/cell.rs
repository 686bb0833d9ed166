//! One cell of a table, and the values that turn into one.

use std::borrow::Cow;

use chrono::NaiveDate;
use serde_json::Value;

use crate::base::clock::{self, Time};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;

/// An `f64` holds every whole number below this exactly.
const MAX_EXACT_INTEGER: f64 = 1e15;

/// The value in one row and column.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    /// Trimmed. Every cell of a CSV file is text until somebody asks for a number.
    Text(String),
    Number(f64),
    Date(NaiveDate),
    Flag(bool),
}

impl Cell {
    /// Blank text gives an empty cell.
    pub fn of(text: &str) -> Self {
        match text.trim() {
            "" => Self::Empty,
            text => Self::Text(text.to_owned()),
        }
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::Text(text) => text.into(),
            Self::Number(number) => number.to_string().into(),
            Self::Date(date) => date.to_string().into(),
            Self::Flag(flag) => flag.to_string().into(),
        }
    }

    pub fn json(&self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Number(number) if is_integer(*number) => Value::from(*number as i64),
            Self::Number(number) => Value::from(*number),
            Self::Flag(flag) => Value::from(*flag),
            Self::Text(_) | Self::Date(_) => Value::from(self.text()),
        }
    }
}

fn is_integer(number: f64) -> bool {
    number.fract() == 0.0 && number.abs() < MAX_EXACT_INTEGER
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        if number.is_finite() {
            Self::Number(number)
        } else {
            Self::Empty
        }
    }
}

/// Each line is one `impl From<Type> for Cell`.
macro_rules! cells_from {
    ($($kind:ty: $value:ident => $cell:expr;)+) => {$(
        impl From<$kind> for Cell {
            fn from($value: $kind) -> Self {
                $cell
            }
        }
    )+};
}

cells_from! {
    &str: text => Self::of(text);
    String: text => Self::of(&text);
    &String: text => Self::of(text);
    &Text: text => Self::of(text.as_str());
    &MachineId: id => Self::of(&id.0);
    u64: number => Self::Number(number as f64);
    u32: number => Self::Number(number.into());
    usize: number => Self::Number(number as f64);
    bool: flag => Self::Flag(flag);
    NaiveDate: date => Self::Date(date);
    Time: time => Self::Text(clock::rfc3339(time));
}
