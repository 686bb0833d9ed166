//! Delta's parameter numbers, and how the keypad's digits are coded on the wire.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::i18n::Text;

/// `Pg-nn`, held as its register: g x 256 + nn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Parameter(pub u16);

impl Parameter {
    pub const fn new(group: u16, number: u16) -> Self {
        Self(group * 256 + number)
    }

    pub fn parse(text: &str) -> Result<Self, Text> {
        let upper = text.trim().to_uppercase();
        let numbers = upper.strip_prefix('P').and_then(|rest| rest.split_once(['-', '.', '–']));
        match numbers.map(|(group, number)| (group.parse(), number.parse())) {
            Some((Ok(group @ 0..=9), Ok(number @ 0..=99))) => Ok(Self::new(group, number)),
            _ => Err(msg!("drive.bad_parameter", text = crate::input::excerpt(text))),
        }
    }

    pub const fn plus(self, places: u16) -> Self {
        Self(self.0 + places)
    }

    pub fn group(self) -> u16 {
        self.0 / 256
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "P{}-{:02}", self.group(), self.0 % 256)
    }
}

impl From<Parameter> for String {
    fn from(parameter: Parameter) -> Self {
        parameter.to_string()
    }
}

impl TryFrom<String> for Parameter {
    type Error = Text;

    fn try_from(text: String) -> Result<Self, Text> {
        Self::parse(&text)
    }
}

/// Whether the keypad's 101 is 101 or 0x101 in the register.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Coding {
    Decimal,
    Hex,
}

impl Coding {
    /// Nothing if a hex-coded word has a digit over 9.
    pub fn shown(self, word: u16) -> Option<u16> {
        match self {
            Self::Decimal => Some(word),
            Self::Hex => format!("{word:x}").parse().ok(),
        }
    }
}
