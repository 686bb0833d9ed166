//! The names of the topics. Only checked words become levels, so no user's text can add a level or a wildcard.

use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input::excerpt;

pub const USUAL_PREFIX: &str = "bengkel";
const LONGEST_LEVEL: usize = 40;

pub fn level(text: &str) -> Result<String, Error> {
    let plain = text
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    if plain && (1..=LONGEST_LEVEL).contains(&text.len()) {
        return Ok(text.to_owned());
    }
    Err(msg!("mqtt.bad_level", text = excerpt(text), n = LONGEST_LEVEL).into())
}

pub fn prefix(text: &str) -> Result<String, Error> {
    text.split('/')
        .try_for_each(|part| level(part).map(drop))
        .map(|()| text.to_owned())
}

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

    /// The station, and which of the topics that the floor listens to.
    pub fn parse<'a>(name: &'a str, prefix: &str) -> Option<(&'a str, Self)> {
        let (station, rest) = name
            .strip_prefix(prefix)?
            .strip_prefix('/')?
            .split_once('/')?;
        let machine = |id: &str| level(id).ok().map(MachineId);
        let topic = match rest.split('/').collect::<Vec<_>>()[..] {
            ["status"] => Self::Status,
            ["machines", id, "state"] => Self::State(machine(id)?),
            ["machines", id, "readings"] => Self::Readings(machine(id)?),
            _ => return None,
        };
        level(station).is_ok().then_some((station, topic))
    }
}
