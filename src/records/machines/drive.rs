//! What is recorded of a servo drive: its parameters, its commissioning and any overrule.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::clock::Stamp;
use crate::base::error::Error;
use crate::base::ids::{MachineId, RunId};
use crate::base::input;

/// `Pg-nn`, held as its register: g x 256 + nn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Parameter(pub u16);

impl Parameter {
    pub const fn new(group: u16, number: u16) -> Self {
        Self(group * 256 + number)
    }

    pub fn parse(text: &str) -> Result<Self, Error> {
        let upper = text.trim().to_uppercase();
        let numbers = upper
            .strip_prefix('P')
            .and_then(|rest| rest.split_once(['-', '.', '–']));
        match numbers.map(|(group, number)| (group.parse(), number.parse())) {
            Some((Ok(group @ 0..=9), Ok(number @ 0..=99))) => Ok(Self::new(group, number)),
            _ => Err(msg!("drive.bad_parameter", text = input::excerpt(text)).into()),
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
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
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

pub type Values = BTreeMap<Parameter, i32>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Backup {
    pub stamp: Stamp,
    pub values: Values,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Commission {
    pub machine: MachineId,
    pub axis: String,
    pub run: RunId,
    pub station: u8,
    pub mm_per_turn: f64,
    pub firmware: u16,
    pub coding: Option<Coding>,
    /// What the feedback made of one turn by hand.
    pub hand_turns: Option<f64>,
    pub watchdog: bool,
    /// Each start word, and how far its nudge went in millimetres.
    pub nudges: [Option<(u16, f64)>; 2],
    pub passed: Option<Stamp>,
}

/// What a drive answered to the test. It is stored with an overrule.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signature {
    /// Empty if the drive refused the read.
    pub words: Vec<u16>,
    /// The code with which it refused.
    pub exception: Option<u8>,
    /// P0-00, which is read only from a drive that fails.
    pub firmware: Option<u16>,
}

impl fmt::Display for Signature {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exception {
            Some(code) => {
                formatter.write_str(&t!("drive.exception", code = format!("{code:#04x}")))?
            }
            None => {
                let words: Vec<String> =
                    self.words.iter().map(|word| format!("{word:X}")).collect();
                write!(formatter, "{} ({})", words.join(" "), t!("drive.hex"))?;
            }
        }
        match self.firmware {
            Some(firmware) => write!(formatter, ", firmware {firmware}"),
            None => Ok(()),
        }
    }
}

/// It holds until it is withdrawn, and only for a drive that answers as this one did.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Overrule {
    pub machine: MachineId,
    pub axis: String,
    pub station: u8,
    pub signature: Signature,
    pub reason: String,
    pub stamp: Stamp,
}
