//! Comparing sets of a drive's parameters, whose values are as the keypad shows them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::input;
use crate::machines::rig::driver::{ParameterSpec, Settings, missing_safeguards};
use crate::records::machines::drive::{Backup, Parameter, Values};

const MINUS_SIGNS: [char; 2] = ['-', '−'];

/// A drive as it is now, with its backups, the newest first.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub now: Values,
    pub backups: Vec<Backup>,
}

/// One parameter that is to be written.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Change {
    pub parameter: Parameter,
    /// What the person was shown.
    pub from: Option<i32>,
    pub to: i32,
}

impl fmt::Display for Change {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.from {
            Some(from) => write!(formatter, "{} {from} → {}", self.parameter, self.to),
            None => write!(formatter, "{} ? → {}", self.parameter, self.to),
        }
    }
}

pub fn list_changes(changes: &[Change]) -> String {
    let entries: Vec<String> = changes.iter().map(Change::to_string).collect();
    entries.join(", ")
}

/// One parameter, with its value in the drive and in the set that it is compared with.
#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    pub spec: ParameterSpec,
    pub now: Option<i32>,
    pub wanted: Option<i32>,
}

impl Comparison {
    pub fn differs(&self) -> bool {
        self.wanted.is_some() && self.wanted != self.now
    }

    pub fn is_writable(&self) -> bool {
        self.spec.range.is_some()
    }

    fn change(&self) -> Option<Change> {
        Some(Change {
            parameter: self.spec.parameter,
            from: self.now,
            to: self.wanted?,
        })
    }
}

/// The builders' set-up.
pub fn documented(settings: &Settings) -> Values {
    settings
        .parameters
        .iter()
        .filter_map(|spec| Some((spec.parameter, spec.documented?)))
        .collect()
}

pub fn compare(settings: &Settings, now: &Values, wanted: &Values) -> Vec<Comparison> {
    let compare_one = |spec: &ParameterSpec| Comparison {
        spec: spec.clone(),
        now: now.get(&spec.parameter).copied(),
        wanted: wanted.get(&spec.parameter).copied(),
    };
    settings.parameters.iter().map(compare_one).collect()
}

/// Only what differs and may be written: the link's own settings stay as they are.
pub fn changes(rows: &[Comparison]) -> Vec<Change> {
    rows.iter()
        .filter(|row| row.differs() && row.is_writable())
        .filter_map(Comparison::change)
        .collect()
}

/// Names the safeguards that the drive would be left without.
pub fn safeguard_warning(settings: &Settings, rows: &[Comparison]) -> Option<Text> {
    let functions: Vec<u16> = rows
        .iter()
        .filter(|row| settings.registers.is_input_function(row.spec.parameter))
        .filter_map(|row| row.wanted.or(row.now))
        .filter_map(|value| u16::try_from(value).ok())
        .collect();
    let missing = missing_safeguards(&functions);
    if missing.is_empty() {
        return None;
    }
    let what = Text::join(&missing, ", ");
    Some(msg!("rig.leaves_without", what = what))
}

pub fn parse_value(text: &str) -> Result<i32, Error> {
    let text = text.trim();
    let digits = input::whole(text.trim_start_matches(MINUS_SIGNS))?;
    let magnitude = i32::try_from(digits).unwrap_or(i32::MAX);
    if text.starts_with(MINUS_SIGNS) {
        Ok(-magnitude)
    } else {
        Ok(magnitude)
    }
}
