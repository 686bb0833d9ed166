//! The firmwares that give GRBL's numbers meanings of their own.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Code;
use super::fault::tag;
use crate::base::error::Error;
use crate::base::input;

/// A firmware with its own list of alarms and errors. Stock GRBL has the list that names none.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "lowercase")]
#[value(rename_all = "lower")]
pub enum Firmware {
    GrblHal,
    FluidNc,
}

impl Firmware {
    pub const ALL: [Self; 2] = [Self::GrblHal, Self::FluidNc];

    /// As it is stored in the source of a fault.
    pub fn name(self) -> &'static str {
        match self {
            Self::GrblHal => "grblHAL",
            Self::FluidNc => "FluidNC",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        let is_named = |firmware: &Self| firmware.name().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(is_named)
    }

    /// Whether the code means on this firmware what it means on stock GRBL.
    fn shares(self, code: &Code) -> bool {
        match (code.grbl_alarm_number(), code.grbl_error_number()) {
            (Some(alarm), _) => matches!(alarm, 1..=9),
            // FluidNC gives this for any long line, and not only for a stored one.
            (_, Some(14)) => self != Self::FluidNc,
            (_, Some(error)) => matches!(error, 1..=17 | 20..=38),
            (None, None) => true,
        }
    }
}

/// A code with the firmware that gave it: all that its meaning depends on.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct FullCode {
    /// First, so that each firmware's codes sort together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub firmware: Option<Firmware>,
    pub code: Code,
}

impl FullCode {
    /// Only GRBL's numbers depend on a firmware.
    pub fn new(code: Code, firmware: Option<Firmware>) -> Self {
        let firmware = firmware.filter(|_| code.is_grbl_number());
        Self { firmware, code }
    }

    /// The code of a fault from this source, which may be an axis, a reading or a firmware.
    pub fn from_source(code: &Code, source: Option<&str>) -> Self {
        Self::new(code.clone(), source.and_then(Firmware::named))
    }

    /// Reads a code with or without a firmware's name, such as `ALARM:10 (grblHAL)` or `fluidnc alarm 13`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let words = input::clean(text).replace(['(', ')'], " ");
        let firmware = words.split_whitespace().find_map(Firmware::named);
        let other_words: Vec<&str> = words
            .split_whitespace()
            .filter(|word| Firmware::named(word) != firmware)
            .collect();
        match Code::parse(&other_words.join(" ")) {
            Ok(code) if firmware.is_some() && code.is_grbl_number() => Ok(Self { firmware, code }),
            _ => Ok(Code::parse(text)?.into()),
        }
    }

    /// The same code, on the firmware that a flag has chosen, if one has.
    pub fn on(self, firmware: Option<Firmware>) -> Self {
        Self::new(self.code, firmware.or(self.firmware))
    }

    /// Without its firmware, if it means the same on stock GRBL. Faults that agree in this are alike.
    pub fn simplified(self) -> Self {
        let firmware = self
            .firmware
            .filter(|firmware| !firmware.shares(&self.code));
        Self { firmware, ..self }
    }

    /// Whether it only says that the controller has just started, and waits to be homed or unlocked.
    pub fn is_start_up_lock(&self) -> bool {
        match (self.firmware, self.code.grbl_alarm_number()) {
            (Some(Firmware::GrblHal), Some(11)) | (Some(Firmware::FluidNc), Some(14 | 15)) => true,
            _ => self.code == Code::grbl_locked(),
        }
    }

    /// The same code on each firmware where it means something else than on stock GRBL.
    pub fn on_other_firmwares(&self) -> impl Iterator<Item = Self> {
        Firmware::ALL
            .into_iter()
            .filter(|firmware| !firmware.shares(&self.code))
            .map(|firmware| Self::new(self.code.clone(), Some(firmware)))
    }
}

impl From<Code> for FullCode {
    fn from(code: Code) -> Self {
        Self::new(code, None)
    }
}

impl fmt::Display for FullCode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        tag(&self.code, self.firmware.map(Firmware::name)).fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_firmware_has_its_own_number_for_starting_locked() {
        let is_lock = |text: &str| FullCode::parse(text).unwrap().is_start_up_lock();
        assert!(
            ["ALARM", "grblhal alarm 11", "fluidnc alarm 14"]
                .into_iter()
                .all(is_lock)
        );
        assert!(
            !["ALARM:1", "fluidnc alarm 11", "grblhal alarm 14"]
                .into_iter()
                .any(is_lock)
        );
    }

    #[test]
    fn a_firmware_is_read_beside_a_grbl_number_and_nowhere_else() {
        for (typed, spelling) in [
            ("ALARM:10 (grblHAL)", "ALARM:10 (grblHAL)"),
            ("fluidnc err 14", "error:14 (FluidNC)"),
            ("alarm 10", "ALARM:10"),
            ("grblhal wifi", "GRBLHAL-WIFI"),
        ] {
            assert_eq!(FullCode::parse(typed).unwrap().to_string(), spelling);
        }
        assert!(FullCode::parse("ALARM:10 (grblHAL) (FluidNC)").is_err());
    }
}
