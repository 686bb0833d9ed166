//! Options and value parsers that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use chrono::NaiveDate;
use clap::builder::RangedI64ValueParser;

use super::error::CommandError;
use super::output::Failure;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::config::link::BAUD_RATES;
use crate::config::{ConfigError, Machine};
use crate::domain::maintenance::dates;
use crate::link::connection::LinkConfig;
use crate::link::modbus::Framing;
use crate::link::port::CharFormat;
use crate::records::Scope;

/// Adapts one of our parsers to clap, which takes its errors as strings.
pub fn parser<T, E: Into<Error>>(
    parse: fn(&str) -> Result<T, E>,
) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| parse(text).map_err(|cause| cause.into().to_string())
}

pub fn positive(text: &str) -> Result<f64, String> {
    parser(input::positive)(text)
}

/// Parses a positive number of seconds.
pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = positive(text)?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn baud_parser() -> RangedI64ValueParser<u32> {
    let lowest = i64::from(*BAUD_RATES.start());
    let highest = i64::from(*BAUD_RATES.end());
    clap::value_parser!(u32).range(lowest..=highest)
}

// Flags that override the serial settings in a machine's file.
#[derive(clap::Args)]
pub struct LineOptions {
    #[arg(long, value_parser = baud_parser(), help = t!("field.baud"))]
    baud: Option<u32>,
    #[arg(long, ignore_case = true, help = t!("cli.framing"))]
    framing: Option<Framing>,
    #[arg(long, value_name = "8E1", help = t!("cli.format"))]
    #[arg(value_parser = parser(CharFormat::parse))]
    format: Option<CharFormat>,
}

impl LineOptions {
    /// The machine's link, changed as the flags say.
    pub fn apply(&self, machine: &Machine) -> Result<LinkConfig, Failure> {
        let Some(mut link) = machine.link.clone() else {
            return Err(ConfigError::NoLink(machine.id.clone()).into());
        };
        link.baud = self.baud.unwrap_or(link.baud);
        link.format = self.format.unwrap_or(link.format);
        if let Some(framing) = self.framing {
            let Some(protocol) = link.protocol.with_framing(framing) else {
                return Err(Failure::usage(CommandError::FramingWithoutModbus));
            };
            link.protocol = protocol;
        }
        Ok(link)
    }
}

// Flags that turn a list into an export.
#[derive(clap::Args, Default)]
pub struct Format {
    #[arg(long, help = t!("cli.csv"))]
    pub csv: bool,
    #[arg(long, short, alias = "output", value_name = "FILE", help = t!("cli.out"))]
    pub out: Option<PathBuf>,
}

impl Format {
    pub fn is_export(&self) -> bool {
        self.csv || self.out.is_some()
    }
}

// Flags that narrow a list of records.
#[derive(clap::Args)]
pub struct Range {
    #[arg(long, help = t!("cli.only_machine"))]
    pub machine: Option<MachineId>,
    #[arg(long, alias = "since", value_name = "DATE", help = t!("cli.from"))]
    #[arg(value_parser = parser(dates::parse))]
    from: Option<NaiveDate>,
    #[arg(long, alias = "until", value_name = "DATE", help = t!("cli.to"))]
    #[arg(value_parser = parser(dates::parse))]
    to: Option<NaiveDate>,
    #[arg(long, value_name = "N", help = t!("cli.limit"))]
    limit: Option<usize>,
}

impl Range {
    pub fn scope(&self) -> Scope {
        Scope {
            machine: self.machine.clone(),
            from: self.from,
            to: self.to,
            limit: self.limit,
        }
    }
}

/// The station gives the newest first, but a terminal shows the end of a list.
pub fn oldest_first<T>(mut items: Vec<T>) -> Vec<T> {
    items.reverse();
    items
}
