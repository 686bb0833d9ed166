//! `gcode settings`.

use std::path::PathBuf;

use super::lathe_config;
use crate::base::files;
use crate::base::ids::MachineId;
use crate::cli::context::Context;
use crate::cli::live::PortOptions;
use crate::cli::options::Format;
use crate::cli::output::wrote;
use crate::cli::output::{CommandResult, Failure, fail_if, print_notice};
use crate::machines::lathe::driver::ControllerState;
use crate::machines::lathe::error::LatheError;
use crate::machines::lathe::rules::settings::{self, Settings};
use crate::machines::lathe::service::{LatheQuery, ManualRequest};
use crate::records::machines::job::Backup;
use crate::station::{Done, Live};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(long, default_value = "lathe", help = t!("field.machine"))]
    machine: MachineId,
    #[arg(long, help = t!("cli.settings_backup"))]
    backup: bool,
    #[arg(long, value_name = "FILE", help = t!("cli.settings_save"))]
    save: Option<PathBuf>,
    #[arg(long, value_name = "FILE", help = t!("cli.settings_compare"))]
    compare: Option<PathBuf>,
    #[command(flatten)]
    port: PortOptions,
}

/// Lists the controller's settings beside those of a file, or else of the newest backup.
pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let machine = &arguments.machine;
    lathe_config(machine, context)?;
    let from_file = match &arguments.compare {
        Some(path) => Some(settings::read(path)?),
        None => None,
    };
    if arguments.backup {
        context.require_name()?;
    }
    let current = read_from_controller(arguments, context)?;
    let backups: Vec<Backup> = context.ask(LatheQuery::Backups(machine.clone()))?;
    let newest_backup = backups.first().map(|backup| &backup.settings);
    let rows = settings::compare(&current, from_file.as_ref().or(newest_backup));
    context.list(&rows, &Format::default())?;
    if let Some(path) = &arguments.save {
        files::write(path, settings::to_text(&current).as_bytes())?;
        wrote(path);
    }
    if arguments.backup {
        let done: Done = context.ask((machine.clone(), ManualRequest::SaveSettings))?;
        print_notice(done.message);
        return Ok(());
    }
    fail_if(rows.iter().any(|row| row.differs))
}

fn settings_of(live: &Live) -> Settings {
    live.status_as::<ControllerState>().settings
}

fn read_from_controller(arguments: &Arguments, context: &mut Context) -> Result<Settings, Failure> {
    let is_ready = |live: &Live| !settings_of(live).is_empty();
    let live = arguments
        .port
        .connect(&arguments.machine, context, is_ready)?;
    let settings = settings_of(&live);
    if settings.is_empty() {
        return Err(LatheError::SettingsNotRead.into());
    }
    Ok(settings)
}
