//! `bengkel rig`: the servo drives from the command line.

mod overrule;
mod parameters;
mod status;

use std::path::PathBuf;

use super::driver::{DriveState, RigState, Settings};
use super::service::RigRequest;
use crate::base::ids::MachineId;
use crate::cli::context::Context;
use crate::cli::live::{PortOptions, Prompter};
use crate::cli::output::{CommandResult, Failure};
use crate::station::{Live, Query};

// A doc comment on any of these would become its help text.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[arg(long, global = true, default_value = "cnc", help = t!("field.machine"))]
    machine: MachineId,
}

#[derive(clap::Args)]
struct DriveOptions {
    axis: String,
    #[command(flatten)]
    port: PortOptions,
}

#[derive(clap::Args)]
struct SourceOptions {
    #[arg(help = t!("cli.rig_file"))]
    file: Option<PathBuf>,
    #[arg(long, conflicts_with = "file", help = t!("cli.rig_documented"))]
    documented: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    #[command(about = t!("cli.rig_status"))]
    Status(PortOptions),
    #[command(about = t!("cli.rig_read"))]
    Read {
        #[command(flatten)]
        drive: DriveOptions,
        #[arg(long, short, value_name = "FILE", help = t!("cli.out"))]
        out: Option<PathBuf>,
    },
    #[command(about = t!("cli.rig_backup"))]
    Backup(DriveOptions),
    #[command(about = t!("cli.rig_compare"))]
    Compare {
        #[command(flatten)]
        drive: DriveOptions,
        #[command(flatten)]
        source: SourceOptions,
    },
    #[command(about = t!("cli.rig_restore"))]
    Restore {
        #[command(flatten)]
        drive: DriveOptions,
        #[command(flatten)]
        source: SourceOptions,
        #[arg(long, help = t!("cli.rig_yes"))]
        yes: bool,
    },
    #[command(about = t!("cli.rig_reset"))]
    Reset(DriveOptions),
    #[command(about = t!("rig.help_overrule"))]
    Overrule {
        #[command(flatten)]
        drive: DriveOptions,
        #[arg(long, value_name = "TEXT", help = t!("field.reason"))]
        #[arg(required_unless_present = "withdraw")]
        reason: Option<String>,
        #[arg(long, conflicts_with_all = ["reason", "yes"], help = t!("rig.withdraw"))]
        withdraw: bool,
        #[arg(long, help = t!("rig.help_yes"))]
        yes: bool,
    },
}

impl Command {
    /// Whether it makes a record, which needs a name.
    fn is_recorded(&self) -> bool {
        match self {
            Self::Status(_) | Self::Read { .. } | Self::Compare { .. } => false,
            Self::Backup(_) | Self::Restore { .. } | Self::Reset(_) | Self::Overrule { .. } => true,
        }
    }
}

/// Whether the person is asked before a change is made.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Confirmation {
    Ask,
    InputValues,
}

impl Confirmation {
    fn from_flag(yes: bool) -> Self {
        if yes { Self::InputValues } else { Self::Ask }
    }

    fn require(self, question: String) -> CommandResult {
        if self == Self::Ask && !Prompter::new()?.agrees(question) {
            return Err(Failure::Declined);
        }
        Ok(())
    }
}

/// The rig that a command is about.
struct Session<'a> {
    machine: MachineId,
    settings: Settings,
    context: &'a mut Context,
}

/// Whether this holds for every drive that is read at all.
fn all_usable_drives(live: &Live, holds: fn(&DriveState) -> bool) -> bool {
    let rig: RigState = live.status_as();
    let mut usable = rig
        .drives
        .iter()
        .filter(|drive| drive.rejection().is_none());
    usable.all(holds)
}

fn any_rejected(rig: &RigState) -> bool {
    rig.drives.iter().any(|drive| drive.rejection().is_some())
}

impl Session<'_> {
    /// Opens the port, and waits until the rig is `ready`.
    fn connect(
        &mut self,
        port: &PortOptions,
        ready: fn(&Live) -> bool,
    ) -> Result<RigState, Failure> {
        let error = match port.connect(&self.machine, self.context, ready) {
            Ok(live) => return Ok(live.status_as()),
            Err(Failure::Failed(error)) => error,
            Err(failure) => return Err(failure),
        };
        // Drives that all fail the model test have answered, but with no readings their link is
        // down.
        if let Ok(live) = self.context.ask::<Live>(Query::Live(self.machine.clone()))
            && live.trouble == Some(error.describe())
            && any_rejected(&live.status_as())
        {
            return Ok(live.status_as());
        }
        Err(error.into())
    }

    fn connect_to(&mut self, drive: &DriveOptions) -> Result<RigState, Failure> {
        // A wrong name is reported before the port is opened.
        self.settings.axis_named(&drive.axis)?;
        self.connect(&drive.port, |live| {
            all_usable_drives(live, |drive| drive.firmware.is_some())
        })
    }

    fn request(&mut self, request: RigRequest) -> CommandResult {
        self.context.change((self.machine.clone(), request))
    }
}

pub fn run(Arguments { command, machine }: Arguments, context: &mut Context) -> CommandResult {
    let settings = Settings::of(context.machines().machine(&machine)?)?.clone();
    if command.is_recorded() {
        context.require_name()?;
    }
    let mut session = Session {
        machine,
        settings,
        context,
    };
    match command {
        Command::Status(port) => session.print_status(&port),
        Command::Read { drive, out } => session.list_parameters(&drive, out),
        Command::Compare { drive, source } => session.list_differences(&drive, &source),
        Command::Restore { drive, source, yes } => {
            session.restore(drive, &source, Confirmation::from_flag(yes))
        }
        Command::Backup(drive) => {
            session.connect_to(&drive)?;
            session.request(RigRequest::BackUp { axis: drive.axis })
        }
        Command::Reset(drive) => {
            session.connect_to(&drive)?;
            session.request(RigRequest::ResetAlarm { axis: drive.axis })
        }
        Command::Overrule {
            drive,
            reason: Some(reason),
            yes,
            withdraw: false,
        } => session.overrule(&drive, reason, Confirmation::from_flag(yes)),
        Command::Overrule { drive, .. } => {
            session.request(RigRequest::WithdrawOverrule { axis: drive.axis })
        }
    }
}
