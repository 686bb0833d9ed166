//! The `gcode` commands.

mod check;
mod run;
mod runner;
mod settings;

use super::rules::lathe_config::LatheConfig;
use super::service::LatheQuery;
use crate::base::ids::MachineId;
use crate::cli::context::Context;
use crate::cli::options::{Format, Range, oldest_first};
use crate::cli::output::{CommandResult, Failure};
use crate::records::machines::job::Job;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.gcode_check"))]
    Check(check::Arguments),
    #[command(about = t!("cli.gcode_print"))]
    Print(check::Arguments),
    #[command(about = t!("cli.gcode_run"))]
    Run(run::Arguments),
    #[command(about = t!("cli.gcode_settings"))]
    Settings(settings::Arguments),
    #[command(about = t!("cli.gcode_jobs"))]
    Jobs {
        #[command(flatten)]
        range: Range,
        #[command(flatten)]
        format: Format,
    },
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Check(arguments) => check::check(&arguments, context),
        Command::Print(arguments) => check::print(&arguments, context),
        Command::Run(arguments) => run::run(&arguments, context),
        Command::Settings(arguments) => settings::run(&arguments, context),
        Command::Jobs { range, format } => {
            let jobs: Vec<Job> = context.ask(LatheQuery::Jobs(range.scope()))?;
            context.list(&oldest_first(jobs), &format)
        }
    }
}

fn lathe_config(machine: &MachineId, context: &Context) -> Result<LatheConfig, Failure> {
    Ok(LatheConfig::of(context.machines().machine(machine)?)?)
}
