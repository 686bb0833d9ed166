//! One spelling for each fault code.

use std::cmp::Ordering;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::input;

#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Code(String);

const MAX_LENGTH: usize = 24;

/// On a seven-segment display A looks like R.
const DRIVE_PREFIXES: [&str; 4] = ["ALE", "RLE", "AL", "RL"];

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

    pub fn parse(text: &str) -> Result<Self, Error> {
        let words = input::clean(text).to_uppercase();
        let packed: String = words.chars().filter(|c| !" :.-_".contains(*c)).collect();
        let number_after = |prefix: &str| -> Option<u16> {
            let digits = packed.strip_prefix(prefix)?;
            digits
                .contains(|c: char| c.is_ascii_digit())
                .then(|| digits.replace('O', "0").parse().ok())?
        };
        if let Some(number) = number_after("ALARM") {
            return Ok(Self::grbl_alarm(number));
        }
        if let Some(number) = number_after("ERROR").or_else(|| number_after("ERR")) {
            return Ok(Self::grbl_error(number));
        }
        match DRIVE_PREFIXES.into_iter().find_map(number_after) {
            Some(number @ 1..=99) => Ok(Self::drive_alarm(number)),
            Some(_) => Err(msg!("fault.drive_range", text = input::excerpt(text)).into()),
            None if words.len() <= MAX_LENGTH
                && words.starts_with(|c: char| c.is_ascii_alphanumeric())
                && words
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || " :.-_".contains(c)) =>
            {
                Ok(Self(words.replace(' ', "-")))
            }
            None => Err(msg!("fault.bad_code", text = input::excerpt(text)).into()),
        }
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn is_drive_alarm(&self) -> bool {
        self.parts().0 == "ALE"
    }

    /// The letters and the number, so that `error:2` sorts before `error:10`.
    fn parts(&self) -> (&str, Option<u32>, &str) {
        let letters = self.0.trim_end_matches(|c: char| c.is_ascii_digit());
        (letters, self.0[letters.len()..].parse().ok(), &self.0)
    }
}

impl Ord for Code {
    fn cmp(&self, other: &Self) -> Ordering {
        self.parts().cmp(&other.parts())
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
