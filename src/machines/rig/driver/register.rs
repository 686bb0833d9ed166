//! Delta's parameter numbers, and how the keypad's digits are coded on the wire.

use std::ops::RangeInclusive;

use crate::base::i18n::Text;
use crate::base::quantities::Rpm;
use crate::domain::faults::Code;
use crate::records::machines::drive::{Coding, Parameter};

/// No input function is over this on the keypad.
const MAX_INPUT_FUNCTION: u16 = 199;

impl Coding {
    /// For showing a drive that is not commissioned.
    pub fn guess(input_functions: &[u16]) -> Self {
        if input_functions
            .iter()
            .any(|word| *word > MAX_INPUT_FUNCTION)
        {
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

    /// What the keypad shows for a word. Nothing if a hex-coded word has a digit over 9.
    pub fn decode(self, word: u16) -> Option<u16> {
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
pub const STOP_ON_LINK_FAULT: u16 = 1;
/// The period in seconds.
pub const WATCHDOG: Parameter = Parameter::new(3, 4);
/// 5 keeps writes out of the EEPROM, and 1 forces the servo on.
pub const AUXILIARY: Parameter = Parameter::new(2, 30);
pub const VOLATILE: u16 = 5;
pub const PERSISTENT: u16 = 0;
/// 10 is the factory reset.
pub const SPECIAL: Parameter = Parameter::new(2, 8);
pub const INPUT_COUNT: u16 = 8;

/// The word that sets the jog's speed: whole revolutions a minute.
pub fn speed_word(speed: Rpm) -> u16 {
    speed.0 as u16
}

/// Where a drive keeps what the driver uses, and the words that it takes there.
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
    /// A bit for each input that the link controls in place of its wire.
    pub input_mask: Parameter,
    pub inputs: Parameter,
    pub first_past_alarm: Parameter,
    /// Whether commands are kept out of the EEPROM, which they would wear out.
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
        if word == 0 {
            return None;
        }
        Some(match self.alarm_coding.decode(word) {
            Some(number) => Code::drive_alarm(number),
            None => Code::named(&format!("ALE-0X{word:X}")),
        })
    }

    pub fn is_input_function(&self, parameter: Parameter) -> bool {
        (self.first_input_function..self.first_input_function.plus(INPUT_COUNT))
            .contains(&parameter)
    }
}

/// A parameter that is backed up. Its values are as the keypad shows them.
#[derive(Debug, Clone, PartialEq)]
pub struct ParameterSpec {
    pub parameter: Parameter,
    pub name: Text,
    /// Without one, it is never written.
    pub range: Option<RangeInclusive<i32>>,
    /// Whether its word depends on the drive's [`Coding`].
    pub coded: bool,
    /// Its value in the builders' set-up.
    pub documented: Option<i32>,
}

impl ParameterSpec {
    pub fn decode(&self, word: u16, coding: Coding) -> Option<i32> {
        let is_signed = self.range.as_ref().is_some_and(|range| *range.start() < 0);
        if self.coded {
            coding.decode(word).map(i32::from)
        } else if is_signed {
            Some(word.cast_signed().into())
        } else {
            Some(word.into())
        }
    }

    /// Nothing if no word reads back as this value.
    pub fn encode(&self, value: i32, coding: Coding) -> Option<u16> {
        let word = if self.coded && coding == Coding::Hex {
            u16::from_str_radix(&value.to_string(), 16).ok()?
        } else {
            value as u16
        };
        (self.decode(word, coding) == Some(value)).then_some(word)
    }
}
