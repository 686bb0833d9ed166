//! `rig`.

use std::path::PathBuf;

use serde_json::json;

use super::driver::RigState;
use crate::base::ids::MachineId;
use crate::cli::context::Context;
use crate::cli::live::{PortOptions, Prompter};
use crate::cli::options::Format;
use crate::cli::output::{CommandResult, Failure, fail_if, print_notice};
use crate::documents;
use crate::machines::rig::driver::identity::Model;
use crate::machines::rig::driver::{DriveState, RPM, Settings};
use crate::machines::rig::report;
use crate::machines::rig::rules::parameters::{self, Parameters, Row};
use crate::machines::rig::service::{RigQuery, RigRequest};
use crate::records::machines::drive::Values;
use crate::station::{Live, Query};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[arg(long, global = true, default_value = "cnc", help = t!("field.machine"))]
    machine: MachineId,
}

#[derive(clap::Args)]
struct Drive {
    axis: String,
    #[command(flatten)]
    port: PortOptions,
}

#[derive(clap::Args)]
struct Other {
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
        drive: Drive,
        #[arg(long, short, value_name = "FILE", help = t!("cli.out"))]
        out: Option<PathBuf>,
    },
    #[command(about = t!("cli.rig_backup"))]
    Backup(Drive),
    #[command(about = t!("cli.rig_compare"))]
    Compare {
        #[command(flatten)]
        drive: Drive,
        #[command(flatten)]
        other: Other,
    },
    #[command(about = t!("cli.rig_restore"))]
    Restore {
        #[command(flatten)]
        drive: Drive,
        #[command(flatten)]
        other: Other,
        #[arg(long, help = t!("cli.rig_yes"))]
        yes: bool,
    },
    #[command(about = t!("cli.rig_reset"))]
    Reset(Drive),
    #[command(about = t!("rig.help_overrule"))]
    Overrule {
        #[command(flatten)]
        drive: Drive,
        #[arg(long, value_name = "TEXT", required_unless_present = "withdraw", help = t!("field.reason"))]
        reason: Option<String>,
        #[arg(long, conflicts_with_all = ["reason", "yes"], help = t!("rig.withdraw"))]
        withdraw: bool,
        #[arg(long, help = t!("rig.help_yes"))]
        yes: bool,
    },
}

fn is_rejected_or(live: &Live, known: fn(&DriveState) -> bool) -> bool {
    live.status_as::<RigState>()
        .drives
        .iter()
        .all(|drive| drive.rejection().is_some() || known(drive))
}

fn has_details(live: &Live) -> bool {
    is_rejected_or(live, |drive| drive.past_alarms.is_some())
}

fn has_firmware(live: &Live) -> bool {
    is_rejected_or(live, |drive| drive.firmware.is_some())
}

/// Drives that all fail the model test give no readings, so their link is down. They have answered, though.
fn connect(
    port: &PortOptions,
    machine: &MachineId,
    context: &mut Context,
    ready: fn(&Live) -> bool,
) -> Result<Live, Failure> {
    match port.connect(machine, context, ready) {
        Err(Failure::Failed(why)) => match context.ask::<Live>(Query::Live(machine.clone())) {
            Ok(live) if live.trouble.as_ref() == Some(&why.describe()) && any_rejected(&live) => {
                Ok(live)
            }
            _ => Err(why.into()),
        },
        outcome => outcome,
    }
}

fn any_rejected(live: &Live) -> bool {
    live.status_as::<RigState>()
        .drives
        .iter()
        .any(|drive| drive.rejection().is_some())
}

fn status(
    machine: &MachineId,
    settings: &Settings,
    port: &PortOptions,
    context: &mut Context,
) -> CommandResult {
    let live = connect(port, machine, context, has_details)?;
    let rig: RigState = live.status_as();
    let open_items = context.open_items()?;
    for (axis, state) in settings.axes.iter().zip(&rig.drives) {
        let commission = open_items.commission(machine, &axis.name);
        let overrule = open_items.overrule(machine, &axis.name);
        let identity = state.identity.as_ref();
        let object = json!({
            "axis": axis.name, "station": axis.station, "firmware": state.firmware,
            "commissioned": commission.is_some_and(|commission| commission.permit(axis, false).is_some()),
            "input_functions": state.functions, "inputs": state.inputs, "past_alarms": state.past_alarms,
            "unassigned": state.unassigned().iter().map(|what| &what.en).collect::<Vec<_>>(),
            "model": identity.map(|identity| identity.model),
            "answer": identity.map(|identity| &identity.signature),
            "overruled": identity.is_some_and(|identity| identity.overruled),
            "runaway_mm": report::runaway_mm(axis, state, *RPM.end()),
        });
        let heading = format!(
            "{}: {}",
            axis.name,
            report::standing(axis, Some(state), commission).1
        );
        context.out.either(
            &object,
            [heading]
                .into_iter()
                .chain(report::drive(axis, state, overrule).text()),
        )?;
    }
    context.out.flush()?;
    for warning in report::unguarded(settings, &rig)
        .into_iter()
        .chain(report::rejections(settings, &rig))
    {
        print_notice(warning);
    }
    if any_rejected(&live) {
        print_notice(t!("rig.how_to_overrule"));
    }
    fail_if(any_rejected(&live))
}

impl Drive {
    fn connect(
        &self,
        machine: &MachineId,
        settings: &Settings,
        context: &mut Context,
    ) -> Result<Live, Failure> {
        settings.axis(&self.axis)?;
        connect(&self.port, machine, context, has_firmware)
    }

    fn overrule(
        &self,
        reason: String,
        yes: bool,
        machine: &MachineId,
        settings: &Settings,
        context: &mut Context,
    ) -> CommandResult {
        let live = self.connect(machine, settings, context)?;
        let (index, axis) = settings.axis(&self.axis)?;
        let rig: RigState = live.status_as();
        let Some(identity) = rig
            .drives
            .get(index)
            .and_then(|drive| drive.identity.as_ref())
        else {
            let why = msg!("drive.silent");
            return Err(msg!(
                "drive.trouble",
                axis = axis.name,
                station = axis.station,
                why = why
            )
            .into());
        };
        // The station refuses for a drive that passes, and says so.
        if identity.model != Model::Ab {
            for line in report::overrule_warning(identity) {
                print_notice(line);
            }
            if !yes && !Prompter::new()?.agrees(t!("rig.overrule_question", axis = axis.name)) {
                return Err(Failure::Found);
            }
        }
        let request = RigRequest::Overrule {
            axis: axis.name.clone(),
            signature: identity.signature.clone(),
            reason,
        };
        context.change((machine.clone(), request))
    }

    fn rows(
        &self,
        other: Option<&Other>,
        machine: &MachineId,
        settings: &Settings,
        context: &mut Context,
    ) -> Result<Vec<Row>, Failure> {
        let given = match other {
            Some(Other {
                file: Some(path), ..
            }) => Some(parameters::read(path, settings)?),
            Some(Other {
                documented: true, ..
            }) => Some(parameters::documented(settings)),
            Some(_) => None,
            None => Some(Values::new()),
        };
        self.connect(machine, settings, context)?;
        let Parameters { now, backups } =
            context.ask(RigQuery::Parameters(machine.clone(), self.axis.clone()))?;
        let wanted = given
            .or_else(|| Some(backups.into_iter().next()?.values))
            .ok_or_else(|| msg!("setting.no_backup"))?;
        Ok(parameters::compare(settings, &now, &wanted))
    }
}

pub fn run(Arguments { command, machine }: Arguments, context: &mut Context) -> CommandResult {
    let settings = Settings::of(context.machines().machine(&machine)?)?.clone();
    if matches!(
        command,
        Command::Backup(_) | Command::Restore { .. } | Command::Reset(_) | Command::Overrule { .. }
    ) {
        context.require_name()?;
    }
    match command {
        Command::Status(port) => status(&machine, &settings, &port, context),
        Command::Read { drive, out } => {
            let rows = drive.rows(None, &machine, &settings, context)?;
            context.list(&rows, &Format { csv: false, out })
        }
        Command::Compare { drive, other } => {
            let mut rows = drive.rows(Some(&other), &machine, &settings, context)?;
            rows.retain(Row::differs);
            context
                .list(&rows, &Format::default())
                .and(fail_if(!rows.is_empty()))
        }
        Command::Restore { drive, other, yes } => {
            let rows = drive.rows(Some(&other), &machine, &settings, context)?;
            let changes = parameters::changes(&rows);
            let shown = documents::lists::listing(
                rows.iter().filter(|row| row.differs()),
                context.render_context(),
            );
            if changes.is_empty() {
                return context
                    .out
                    .either(&json!({ "ok": true }), [t!("rig.nothing_to_write")]);
            }
            shown.text().into_iter().for_each(print_notice);
            parameters::warning(&settings, &rows)
                .into_iter()
                .for_each(print_notice);

            if !yes && !Prompter::new()?.agrees(t!("rig.write_question", axis = drive.axis)) {
                return Err(Failure::Found);
            }
            context.change((
                machine,
                RigRequest::Write {
                    axis: drive.axis,
                    changes,
                },
            ))
        }
        Command::Backup(drive) => {
            drive.connect(&machine, &settings, context)?;
            context.change((machine, RigRequest::BackUp { axis: drive.axis }))
        }
        Command::Overrule {
            drive,
            reason: Some(reason),
            yes,
            withdraw: false,
        } => drive.overrule(reason, yes, &machine, &settings, context),
        Command::Overrule { drive, .. } => {
            context.change((machine, RigRequest::WithdrawOverrule { axis: drive.axis }))
        }
        Command::Reset(drive) => {
            drive.connect(&machine, &settings, context)?;
            context.change((machine, RigRequest::ResetAlarm { axis: drive.axis }))
        }
    }
}
