//! `gcode`.

mod run;

use std::path::{Path, PathBuf};

use serde_json::json;

use super::driver::Controller;
use crate::base::files;
use crate::base::ids::MachineId;
use crate::base::input::rounded;
use crate::cli::context::{Context, wrote};
use crate::cli::live::PortOptions;
use crate::cli::options::{Format, Range, oldest_first};
use crate::cli::output::{CommandResult, Failure, fail_if, print_notice};
use crate::machines::lathe::report;
use crate::machines::lathe::rules::check::{Checked, Target};
use crate::machines::lathe::rules::mechanics::Lathe;
use crate::machines::lathe::rules::{X, Z, settings};
use crate::machines::lathe::service::{LatheQuery, LatheRequest};
use crate::records::machines::job::{Backup, Job};
use crate::station::Done;

#[derive(clap::Args)]
pub struct Source {
    file: PathBuf,
    #[arg(long, default_value = "lathe", help = t!("field.machine"))]
    machine: MachineId,
    #[arg(long, value_name = "FILE", help = t!("cli.gcode_limits"))]
    settings: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct SettingsArguments {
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

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.gcode_check"))]
    Check(Source),
    #[command(about = t!("cli.gcode_print"))]
    Print(Source),
    #[command(about = t!("cli.gcode_run"))]
    Run(run::Arguments),
    #[command(about = t!("cli.gcode_settings"))]
    Settings(SettingsArguments),
    #[command(about = t!("cli.gcode_jobs"))]
    Jobs {
        #[command(flatten)]
        range: Range,
        #[command(flatten)]
        format: Format,
    },
}

fn target(
    machine: &MachineId,
    settings: Option<&Path>,
    context: &Context,
) -> Result<Target, Failure> {
    let assumed = Target::assumed(Lathe::of(context.machines().machine(machine)?)?);
    Ok(match settings.map(settings::read).transpose()? {
        Some(settings) => Target {
            mechanics: assumed.mechanics.with(&settings),
            measured: true,
            ..assumed
        },
        None => assumed,
    })
}

fn check(source: &Source, context: &mut Context) -> CommandResult {
    let target = target(&source.machine, source.settings.as_deref(), context)?;
    let checked = Checked::read(&source.file, &target)?;
    let report = &checked.report;
    let problems: Vec<_> = report
        .findings
        .iter()
        .map(|each| json!({ "line": each.line, "severity": each.severity, "message": each.message.as_str() }))
        .collect();
    let bound = |axis: usize, end: usize| report.bounds[axis].map(|span| rounded(span[end], 4));
    let object = json!({
        "file": source.file.display().to_string(), "ok": report.errors == 0, "problems": problems,
        "errors": report.errors, "warnings": report.warnings, "lines_sent": checked.program.lines.len(),
        "x_min_mm": bound(X, 0), "x_max_mm": bound(X, 1), "z_min_mm": bound(Z, 0), "z_max_mm": bound(Z, 1),
        "estimated_s": rounded(checked.program.seconds(), 1), "sha256": checked.sha256,
    });
    context.out.either(
        &object,
        report::check(&checked, target.lathe.x_scale).text(),
    )?;
    fail_if(report.errors > 0)
}

/// Says what the check found, on standard error, and refuses a program that cannot run.
fn require_sound(checked: &Checked) -> CommandResult {
    let name = checked.path.display();
    checked
        .report
        .findings
        .iter()
        .for_each(|each| print_notice(format!("{name}: {}", report::finding(each).1)));
    fail_if(checked.report.errors > 0)
}

fn print(source: &Source, context: &mut Context) -> CommandResult {
    let checked = Checked::read(
        &source.file,
        &target(&source.machine, source.settings.as_deref(), context)?,
    )?;
    require_sound(&checked)?;
    let program = &checked.program;
    if !context.out.json {
        return context.out.bytes(program.text.as_bytes());
    }
    (0..program.lines.len()).try_for_each(|index| {
        context
            .out
            .object(&json!({ "line": program.source_of(index), "code": program.code(index) }))
    })
}

fn show_settings(arguments: &SettingsArguments, context: &mut Context) -> CommandResult {
    let machine = &arguments.machine;
    Lathe::of(context.machines().machine(machine)?)?;
    let from_file = arguments
        .compare
        .as_deref()
        .map(settings::read)
        .transpose()?;
    if arguments.backup {
        context.require_name()?;
    }
    let now = arguments
        .port
        .connect(machine, context, |live| {
            !live.status_as::<Controller>().settings.is_empty()
        })?
        .status_as::<Controller>()
        .settings;
    if now.is_empty() {
        return Err(msg!("lathe.no_settings").into());
    }
    let backups: Vec<Backup> = context.ask(LatheQuery::Backups(machine.clone()))?;
    let rows = settings::compare(
        &now,
        from_file
            .as_ref()
            .or(backups.first().map(|backup| &backup.settings)),
    );
    context.list(&rows, &Format::default())?;
    if let Some(path) = &arguments.save {
        files::write(path, settings::text(&now).as_bytes()).map(|()| wrote(path))?;
    }
    if arguments.backup {
        print_notice(
            context
                .ask::<Done>((machine.clone(), LatheRequest::SaveSettings))?
                .message,
        );
    }
    fail_if(!arguments.backup && rows.iter().any(|row| row.differs))
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Check(source) => check(&source, context),
        Command::Print(source) => print(&source, context),
        Command::Run(arguments) => run::run(&arguments, context),
        Command::Settings(arguments) => show_settings(&arguments, context),
        Command::Jobs { range, format } => {
            let jobs: Vec<Job> = context.ask(LatheQuery::Jobs(range.scope()))?;
            context.list(&oldest_first(jobs), &format)
        }
    }
}
