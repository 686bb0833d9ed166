//! One spelling for each fault code.

use std::cmp::Ordering;
use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input;

/// A fault's code in its standard spelling, such as `ALE06` or `error:20`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Code(String);

const MAX_LENGTH: usize = 24;
const SEPARATORS: [char; 5] = [' ', ':', '.', '-', '_'];
const DRIVE_ALARMS: RangeInclusive<u16> = 1..=99;

/// On a seven-segment display A looks like R.
const DRIVE_PREFIXES: [&str; 4] = ["ALE", "RLE", "AL", "RL"];

/// Text that is not a fault code.
#[derive(Debug)]
enum CodeError {
    NoSuchDriveAlarm(String),
    Malformed(String),
}

impl UserError for CodeError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoSuchDriveAlarm(text) => msg!("fault.drive_range", text = text),
            Self::Malformed(text) => msg!("fault.bad_code", text = text),
        }
    }
}

impl Code {
    pub fn drive_alarm(number: u16) -> Self {
        Self(format!("ALE{number:02}"))
    }

    pub fn grbl_alarm(number: u16) -> Self {
        Self(format!("ALARM:{number}"))
    }

    pub fn grbl_error(number: u16) -> Self {
        Self(format!("error:{number}"))
    }

    /// GRBL says that it is in alarm, but gave the number before we were listening.
    pub fn grbl_locked() -> Self {
        Self::named("ALARM")
    }

    /// For the codes that Bengkel itself raises.
    pub fn named(name: &str) -> Self {
        Self(name.to_owned())
    }

    /// Reads a code however it is spelt, such as `al 6` for `ALE06`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let words = input::clean(text).to_uppercase();
        let packed = words.replace(SEPARATORS, "");
        if let Some(number) = number_after(&["ALARM"], &packed) {
            return Ok(Self::grbl_alarm(number));
        }
        if let Some(number) = number_after(&["ERROR", "ERR"], &packed) {
            return Ok(Self::grbl_error(number));
        }
        if let Some(number) = number_after(&DRIVE_PREFIXES, &packed) {
            if !DRIVE_ALARMS.contains(&number) {
                return Err(CodeError::NoSuchDriveAlarm(input::excerpt(text)).into());
            }
            return Ok(Self::drive_alarm(number));
        }
        if !is_well_formed(&words) {
            return Err(CodeError::Malformed(input::excerpt(text)).into());
        }
        Ok(Self(words.replace(' ', "-")))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is_drive_alarm(&self) -> bool {
        self.letters() == "ALE"
    }

    pub fn grbl_alarm_number(&self) -> Option<u16> {
        self.0.strip_prefix("ALARM:")?.parse().ok()
    }

    pub fn grbl_error_number(&self) -> Option<u16> {
        self.0.strip_prefix("error:")?.parse().ok()
    }

    pub fn is_grbl_number(&self) -> bool {
        self.grbl_alarm_number().is_some() || self.grbl_error_number().is_some()
    }

    /// All before the number at its end.
    fn letters(&self) -> &str {
        self.0.trim_end_matches(|c: char| c.is_ascii_digit())
    }

    /// So that `error:2` sorts before `error:10`.
    fn sort_key(&self) -> (&str, Option<u32>, &str) {
        let letters = self.letters();
        let number = self.0[letters.len()..].parse().ok();
        (letters, number, &self.0)
    }
}

/// The number that follows any of the prefixes. Beside a digit, the letter O is read as zero.
fn number_after(prefixes: &[&str], code: &str) -> Option<u16> {
    prefixes.iter().find_map(|prefix| {
        let digits = code.strip_prefix(prefix)?;
        if !digits.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        digits.replace('O', "0").parse().ok()
    })
}

fn is_well_formed(code: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || SEPARATORS.contains(&c);
    code.len() <= MAX_LENGTH
        && code.starts_with(|c: char| c.is_ascii_alphanumeric())
        && code.chars().all(is_allowed)
}

impl Ord for Code {
    fn cmp(&self, other: &Self) -> Ordering {
        self.sort_key().cmp(&other.sort_key())
    }
}

impl PartialOrd for Code {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_writing_a_code_finds_it() {
        let cases = [
            (
                "ALE06",
                &[
                    "ale6", "ALE 06", "AL06", "RLE06", "ale-006", "ALEO6", " al.6 ",
                ][..],
            ),
            ("ALARM:2", &["alarm 2", "ALARM2", "Alarm:02"]),
            ("error:20", &["ERROR 20", "err20"]),
            ("BELT-SLIP", &["belt slip"]),
            ("ALOO", &["aloo"]),
        ];
        for (code, spellings) in cases {
            for spelling in spellings {
                assert_eq!(Code::parse(spelling).unwrap().as_str(), code);
            }
        }
    }

    #[test]
    fn nonsense_is_refused() {
        for text in [
            "",
            "ALE00",
            "ALE100",
            "=1+1",
            "a\u{1b}b",
            "ééé",
            &"x".repeat(25),
        ] {
            assert!(Code::parse(text).is_err(), "{text}");
        }
    }
}
