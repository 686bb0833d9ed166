//! Mistakes in a shop's files, and things that its configuration lacks.

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::excerpt;

/// What is wrong in the configuration. A `Problem` adds the file and the line.
#[derive(Debug)]
pub enum ConfigError {
    NoHomeFolder,
    /// With the TOML parser's message.
    Syntax(String),
    MissingKey(&'static str),
    MisspeltKey {
        key: String,
        meant: String,
    },
    UnknownKey {
        key: String,
        known: Vec<&'static str>,
    },
    WrongType {
        key: &'static str,
        expected: Expected,
    },
    /// A name or a number that must be unique is used twice.
    Duplicate(String),
    BadFileName,
    BadPattern(regex_lite::Error),
    BadReadingName,
    /// A reading names a field that the gauge's layout does not have.
    NoSuchField,
    NoRemedies,
    NoLink(MachineId),
    UnknownReading {
        name: String,
        known: Vec<String>,
    },
    UnknownMachine {
        name: String,
        known: Vec<String>,
    },
    UnknownProcedure(String),
}

impl UserError for ConfigError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NoHomeFolder | Self::UnknownMachine { .. } | Self::UnknownProcedure(_) => {
                ErrorCode::NotFound
            }
            _ => ErrorCode::BadInput,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoHomeFolder => msg!("config.no_home"),
            Self::Syntax(message) => msg!("config.syntax", error = message),
            Self::MissingKey(key) => msg!("config.missing", key = key),
            Self::MisspeltKey { key, meant } => msg!("config.misspelt", key = key, meant = meant),
            Self::UnknownKey { key, known } => {
                msg!("config.unknown_key", key = key, known = known.join(", "))
            }
            Self::WrongType { key, expected } => {
                msg!("config.wrong_type", key = key, wanted = expected.describe())
            }
            Self::Duplicate(value) => msg!("config.twice", what = value),
            Self::BadFileName => msg!("config.file_name"),
            Self::BadPattern(error) => msg!("config.bad_pattern", error = error),
            Self::BadReadingName => msg!("config.reading_name"),
            Self::NoSuchField => msg!("config.no_field"),
            Self::NoRemedies => msg!("input.required", what = msg!("fault.remedies")),
            Self::NoLink(machine) => msg!("port.no_link", machine = machine),
            Self::UnknownReading { name, known } if known.is_empty() => {
                msg!("config.no_readings", name = name)
            }
            Self::UnknownReading { name, known } => {
                msg!(
                    "config.unknown_reading",
                    name = name,
                    known = known.join(", ")
                )
            }
            Self::UnknownMachine { name, known } => {
                msg!(
                    "config.unknown_machine",
                    name = excerpt(name),
                    known = known.join(", ")
                )
            }
            Self::UnknownProcedure(id) => msg!("sop.unknown", id = excerpt(id)),
        }
    }
}

/// The kind of value that a key must have.
#[derive(Debug)]
pub enum Expected {
    String,
    Boolean,
    Number,
    PositiveNumber,
    Integer { min: String, max: String },
    OneOf(Vec<String>),
    Text,
    TextList,
    Table,
    TableList,
}

impl Expected {
    fn describe(&self) -> Text {
        match self {
            Self::String => msg!("config.a_string"),
            Self::Boolean => msg!("config.a_flag"),
            Self::Number => msg!("config.a_number"),
            Self::PositiveNumber => msg!("config.a_positive"),
            Self::Integer { min, max } => msg!("config.a_whole", min = min, max = max),
            Self::OneOf(names) => {
                let quoted: Vec<String> = names.iter().map(|name| format!("\"{name}\"")).collect();
                msg!("config.one_of", names = quoted.join(", "))
            }
            Self::Text => msg!("config.a_text"),
            Self::TextList => msg!("config.a_list"),
            Self::Table => msg!("config.a_table"),
            Self::TableList => msg!("config.a_table_list"),
        }
    }
}
