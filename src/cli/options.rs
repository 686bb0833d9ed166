//! Options and value parsers that several commands share.

use std::path::PathBuf;

use chrono::NaiveDate;

use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::domain::maintenance::dates;
use crate::records::Scope;

/// Adapts one of our parsers to clap.
pub fn parser<T, E: Into<Error>>(
    parse: fn(&str) -> Result<T, E>,
) -> impl Fn(&str) -> Result<T, String> + Clone {
    move |text| parse(text).map_err(|cause| cause.into().to_string())
}

pub fn positive(text: &str) -> Result<f64, String> {
    parser(input::positive)(text)
}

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

#[derive(clap::Args)]
pub struct Range {
    #[arg(long, help = t!("cli.only_machine"))]
    pub machine: Option<MachineId>,
    #[arg(long, alias = "since", value_name = "DATE", value_parser = parser(dates::parse), help = t!("cli.from"))]
    from: Option<NaiveDate>,
    #[arg(long, alias = "until", value_name = "DATE", value_parser = parser(dates::parse), help = t!("cli.to"))]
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

/// The station gives the newest first. A terminal shows the end of a list, so it is printed oldest first.
pub fn oldest_first<T>(mut items: Vec<T>) -> Vec<T> {
    items.reverse();
    items
}
