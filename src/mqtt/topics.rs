//! The names of the topics. Only checked words become levels, so no user's text can add a level or
//! a wildcard.

use super::error::SettingError;
use crate::base::ids::MachineId;

pub const DEFAULT_PREFIX: &str = "bengkel";
pub(super) const MAX_LEVEL_BYTES: usize = 40;

fn is_level(text: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    (1..=MAX_LEVEL_BYTES).contains(&text.len()) && text.bytes().all(is_allowed)
}

/// Checks one level of a topic, such as a station's name.
pub fn parse_level(text: &str) -> Result<String, SettingError> {
    if is_level(text) {
        Ok(text.to_owned())
    } else {
        Err(SettingError::BadTopicLevel(text.to_owned()))
    }
}

/// Checks one or more levels, separated by `/`.
pub fn parse_prefix(text: &str) -> Result<String, SettingError> {
    for level in text.split('/') {
        parse_level(level)?;
    }
    Ok(text.to_owned())
}

/// One of the topics that a station publishes on.
#[derive(Debug, Clone, PartialEq)]
pub enum Topic {
    Status,
    Records,
    State(MachineId),
    Readings(MachineId),
}

impl Topic {
    pub fn name(&self, prefix: &str, station: &str) -> String {
        match self {
            Self::Status => format!("{prefix}/{station}/status"),
            Self::Records => format!("{prefix}/{station}/records"),
            Self::State(machine) => format!("{prefix}/{station}/machines/{machine}/state"),
            Self::Readings(machine) => format!("{prefix}/{station}/machines/{machine}/readings"),
        }
    }

    /// Splits a name into its station and its topic, for the topics that the floor subscribes to.
    pub fn parse<'a>(name: &'a str, prefix: &str) -> Option<(&'a str, Self)> {
        let below_prefix = name.strip_prefix(prefix)?.strip_prefix('/')?;
        let (station, rest) = below_prefix.split_once('/')?;
        if !is_level(station) {
            return None;
        }
        let levels: Vec<&str> = rest.split('/').collect();
        let topic = match levels[..] {
            ["status"] => Self::Status,
            ["machines", id, "state"] if is_level(id) => Self::State(MachineId(id.into())),
            ["machines", id, "readings"] if is_level(id) => Self::Readings(MachineId(id.into())),
            _ => return None,
        };
        Some((station, topic))
    }
}
