//! `gcode run`.

use std::path::{self, Path, PathBuf};

use serde_json::json;

use super::check::report_findings;
use super::lathe_config;
use super::runner::Runner;
use crate::base::ids::MachineId;
use crate::base::quantities::Millimetres;
use crate::cli::context::Context;
use crate::cli::live::{PortOptions, Prompter};
use crate::cli::output::{CommandResult, Failure, fail_if, print_notice};
use crate::machines::lathe::driver::ControllerState;
use crate::machines::lathe::report;
use crate::machines::lathe::rules::check::{CheckedProgram, Target};
use crate::machines::lathe::service::LatheRequest;
use crate::machines::lathe::service::jobs::Start;
use crate::records::machines::job::{Ending, Job};
use crate::station::Live;

#[derive(clap::Args)]
pub struct Arguments {
    file: PathBuf,
    #[arg(long, default_value = "lathe", help = t!("field.machine"))]
    machine: MachineId,
    #[arg(long, value_name = "REASON", help = t!("cli.skip_checklist"))]
    skip_checklist: Option<String>,
    #[arg(long, value_name = "N", help = t!("cli.from_line"))]
    from_line: Option<u32>,
    #[arg(long, help = t!("cli.homing"))]
    homing: bool,
    #[arg(long, help = t!("job.help_trust_zero"))]
    trust_zero: bool,
    #[command(flatten)]
    port: PortOptions,
}

pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let machine = &arguments.machine;
    context.require_name()?;
    let path = path::absolute(&arguments.file)?;
    let sha256 = check_before_connecting(&path, machine, context)?;
    let prompter = Prompter::new()?;

    let live = arguments.port.connect(machine, context, is_ready)?;
    let knows_position = live.status_as::<ControllerState>().knows_position();

    let is_network = arguments.port.is_network(machine, context);
    let mut runner = Runner::new(context, machine, prompter)?;
    runner.check_signals()?;
    if arguments.homing {
        runner.home()?;
    }
    runner.ask(LatheRequest::Load(path))?;
    let restart = match arguments.from_line {
        Some(line) => Some(runner.agree_restart(line)?),
        None => None,
    };
    runner.check_signals()?;
    let start = Start {
        sha256,
        restart,
        skip_checklist: arguments.skip_checklist.clone(),
        trust_zero: arguments.trust_zero,
    };
    let id = runner.start_job(start)?;
    if !knows_position && !arguments.homing {
        print_notice(t!("job.unreferenced"));
    }
    let job = runner.follow_job(id)?;
    if is_network
        && job
            .closing
            .is_some_and(|closing| closing.ending == Ending::LinkLost)
    {
        runner.wait_for_stop_after_lost_link()?;
    }
    print_outcome(&job, context)
}

fn is_ready(live: &Live) -> bool {
    let controller: ControllerState = live.status_as();
    controller.work_offset.is_some() && controller.firmware.is_some()
}

/// Opening the port may pulse the spindle, so a bad program is refused before that. Gives the file's SHA-256.
fn check_before_connecting(
    path: &Path,
    machine: &MachineId,
    context: &Context,
) -> Result<String, Failure> {
    let mut target = Target::assumed(lathe_config(machine, context)?);
    // The travel is checked once the controller has told it.
    target.mechanics.travel = [Millimetres(f64::MAX); 3];
    let checked = CheckedProgram::read(path, &target)?;
    report_findings(&checked)?;
    Ok(checked.sha256)
}

fn print_outcome(job: &Job, context: &mut Context) -> CommandResult {
    let ending = job.closing.map(|closing| closing.ending);
    let completed = ending == Some(Ending::Completed);
    let refused_line = match ending {
        Some(Ending::Refused { line, .. }) => Some(line),
        _ => None,
    };
    let message = format!("{}: {}", job.setup.file, report::outcome(job));
    let object = json!({
        "type": "job",
        "ok": completed,
        "id": job.setup.id,
        "ending": ending.map(Ending::name),
        "line": job.closing.and_then(|closing| closing.line),
        "sha256": job.setup.sha256,
        "refused_line": refused_line,
        "duration_s": job.seconds,
        "message": message,
    });
    if !completed {
        print_notice(&message);
    }
    let printed = context.out.either(&object, completed.then_some(message));
    // A job that failed matters more than an output that did.
    fail_if(!completed)?;
    printed
}
