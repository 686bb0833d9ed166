//! Delta's parameter numbers, and how the keypad's digits are coded on the wire.

use std::ops::RangeInclusive;

use crate::base::i18n::Text;
use crate::domain::faults::Code;
use crate::records::machines::drive::{Coding, Parameter};

impl Coding {
    /// For showing a drive that is not commissioned: no input function is over 199 on the keypad.
    pub fn guess(input_functions: &[u16]) -> Self {
        if input_functions.iter().any(|word| *word > 199) {
            Self::Hex
        } else {
            Self::Decimal
        }
    }

    pub fn label(self) -> Text {
        match self {
            Self::Decimal => msg!("drive.decimal"),
            Self::Hex => msg!("drive.hex"),
        }
    }
    /// Nothing if a hex-coded word has a digit over 9.
    pub fn shown(self, word: u16) -> Option<u16> {
        match self {
            Self::Decimal => Some(word),
            Self::Hex => format!("{word:x}").parse().ok(),
        }
    }
}

pub const FIRMWARE: Parameter = Parameter::new(0, 0);
/// Station, baud rate and protocol follow one another from here.
pub const STATION: Parameter = Parameter::new(3, 0);
pub const ON_LINK_FAULT: Parameter = Parameter::new(3, 3);
pub const WATCHDOG: Parameter = Parameter::new(3, 4);
/// 5 keeps writes out of the EEPROM, and 1 forces the servo on.
pub const AUXILIARY: Parameter = Parameter::new(2, 30);
pub const VOLATILE: u16 = 5;
/// 10 is the factory reset.
pub const SPECIAL: Parameter = Parameter::new(2, 8);
pub const INPUTS: u16 = 8;

#[derive(Debug, Clone, PartialEq)]
pub struct Registers {
    pub alarm: Parameter,
    pub alarm_coding: Coding,
    /// The first of four neighbouring monitors.
    pub first_monitor: Parameter,
    /// What makes them show feedback counts, feedback turns, speed and load.
    pub selectors: [u16; 4],
    pub jog: Parameter,
    /// Commissioning finds out which is which.
    pub jog_starts: [u16; 2],
    pub jog_stop: u16,
    pub first_input_function: Parameter,
    pub input_mask: Parameter,
    pub inputs: Parameter,
    pub first_past_alarm: Parameter,
    pub spare_eeprom: bool,
}

impl Default for Registers {
    fn default() -> Self {
        Self {
            alarm: Parameter::new(0, 1),
            alarm_coding: Coding::Decimal,
            first_monitor: Parameter::new(0, 4),
            selectors: [0, 1, 6, 11],
            jog: Parameter::new(4, 5),
            jog_starts: [4998, 4999],
            jog_stop: 5000,
            first_input_function: Parameter::new(2, 10),
            input_mask: Parameter::new(3, 6),
            inputs: Parameter::new(4, 7),
            first_past_alarm: Parameter::new(4, 0),
            spare_eeprom: true,
        }
    }
}

impl Registers {
    pub fn alarm_code(&self, word: u16) -> Option<Code> {
        (word != 0).then(|| match self.alarm_coding.shown(word) {
            Some(number) => Code::drive_alarm(number),
            None => Code::named(&format!("ALE-0X{word:X}")),
        })
    }

    pub fn is_input_function(&self, parameter: Parameter) -> bool {
        (self.first_input_function..self.first_input_function.plus(INPUTS)).contains(&parameter)
    }
}

/// A parameter that is backed up. Its values are as the keypad shows them.
#[derive(Debug, Clone, PartialEq)]
pub struct Spec {
    pub parameter: Parameter,
    pub name: Text,
    /// Without one, it is never written.
    pub range: Option<RangeInclusive<i32>>,
    pub coded: bool,
    pub set_up: Option<i32>,
}

impl Spec {
    pub fn value(&self, word: u16, coding: Coding) -> Option<i32> {
        match &self.range {
            _ if self.coded => coding.shown(word).map(i32::from),
            Some(range) if *range.start() < 0 => Some(word.cast_signed().into()),
            _ => Some(word.into()),
        }
    }

    pub fn word(&self, value: i32, coding: Coding) -> Option<u16> {
        let word = match coding {
            Coding::Hex if self.coded => u16::from_str_radix(&value.to_string(), 16).ok()?,
            _ => value as u16,
        };
        (self.value(word, coding) == Some(value)).then_some(word)
    }
}
