//! What is recorded of a servo drive: its parameters, its commissioning and any overrule.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::clock::Stamp;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, RunId};
use crate::base::input;
use crate::base::quantities::Millimetres;

const REGISTERS_PER_GROUP: u16 = 256;

/// Text that is not written like `P2-10`.
#[derive(Debug)]
pub struct BadParameter(String);

impl UserError for BadParameter {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("drive.bad_parameter", text = input::excerpt(&self.0))
    }
}

/// `Pg-nn`, held as its register: g x 256 + nn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Parameter(pub u16);

impl Parameter {
    pub const fn new(group: u16, number: u16) -> Self {
        Self(group * REGISTERS_PER_GROUP + number)
    }

    pub fn parse(text: &str) -> Result<Self, BadParameter> {
        let upper = text.trim().to_uppercase();
        if let Some(numbers) = upper.strip_prefix('P')
            && let Some((group, number)) = numbers.split_once(['-', '.', '–'])
            && let Ok(group @ 0..=9) = group.parse()
            && let Ok(number @ 0..=99) = number.parse()
        {
            return Ok(Self::new(group, number));
        }
        Err(BadParameter(text.to_owned()))
    }

    pub const fn plus(self, offset: u16) -> Self {
        Self(self.0 + offset)
    }

    pub fn group(self) -> u16 {
        self.0 / REGISTERS_PER_GROUP
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.0 % REGISTERS_PER_GROUP;
        write!(formatter, "P{}-{number:02}", self.group())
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
        Ok(Self::parse(&text)?)
    }
}

/// Whether the keypad's 101 is 101 or 0x101 in the register.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Coding {
    Decimal,
    Hex,
}

/// A set of a drive's parameters, as the keypad shows them.
pub type Values = BTreeMap<Parameter, i32>;

/// A drive's parameters at one moment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Backup {
    pub stamp: Stamp,
    pub values: Values,
}

/// A trial move with one start word. It is stored as a pair.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u16, Millimetres)", into = "(u16, Millimetres)")]
pub struct Nudge {
    pub start_word: u16,
    /// Negative towards minus.
    pub distance: Millimetres,
}

impl From<(u16, Millimetres)> for Nudge {
    fn from((start_word, distance): (u16, Millimetres)) -> Self {
        Self {
            start_word,
            distance,
        }
    }
}

impl From<Nudge> for (u16, Millimetres) {
    fn from(nudge: Nudge) -> Self {
        (nudge.start_word, nudge.distance)
    }
}

/// What commissioning has found out about one drive so far.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Commission {
    pub machine: MachineId,
    pub axis: String,
    pub run: RunId,
    pub station: u8,
    pub mm_per_turn: Millimetres,
    pub firmware: u16,
    pub coding: Option<Coding>,
    /// What the feedback made of one turn by hand.
    pub hand_turns: Option<f64>,
    /// Whether the watchdog has been set.
    pub watchdog: bool,
    /// One for each of the two start words.
    pub nudges: [Option<Nudge>; 2],
    pub passed: Option<Stamp>,
}

/// What a drive answered to the model test. It is stored with an overrule.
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
        if let Some(code) = self.exception {
            let code = format!("{code:#04x}");
            formatter.write_str(&t!("drive.exception", code = code))?;
        } else {
            let words: Vec<String> = self.words.iter().map(|word| format!("{word:X}")).collect();
            write!(formatter, "{} ({})", words.join(" "), t!("drive.hex"))?;
        }
        if let Some(firmware) = self.firmware {
            write!(formatter, ", firmware {firmware}")?;
        }
        Ok(())
    }
}

/// A maintainer's decision to use a drive that fails the model test.
///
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

impl Overrule {
    pub fn describe(&self) -> Text {
        msg!(
            "rig.overruled",
            axis = self.axis,
            answer = self.signature,
            reason = self.reason
        )
    }
}
