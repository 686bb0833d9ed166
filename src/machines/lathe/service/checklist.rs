//! How a job is tied to its procedure, and what is recorded when a supervisor skips that.

use std::sync::Arc;

use crate::base::ids::{MachineId, RunId};
use crate::domain::people::Role;
use crate::domain::readings::Readings;
use crate::domain::sop::{Ending, Procedure, RunEvent, RunState, StepKind};
use crate::machines::lathe::error::LatheError;
use crate::machines::lathe::tool::Tool;
use crate::records::{Event, OpenRun};
use crate::station::interlock::{Block, Gate};
use crate::station::{Actor, Refusal, Station};

/// The run that a job belongs to.
pub struct JobRun {
    pub id: RunId,
    /// What makes the run, if it does not exist yet.
    pub events: Vec<Event>,
}

/// The open run, which must stand at the step that runs the program.
pub fn run_at_job_step(
    station: &Station,
    actor: &Actor,
    machine: &MachineId,
) -> Result<JobRun, Refusal> {
    station.check_interlocks(Gate::Job, machine)?;
    let open = match station.open_items.running_on(machine) {
        Some(open) if open.tool() == Some(Tool::Stream) => open,
        _ => return Err(LatheError::NotAtJobStep.into()),
    };
    require_known_position(&station.monitor(machine)?.readings())?;
    let id = station.run_at(actor, open.run.id, &[Tool::Stream])?.run.id;
    let events = Vec::new();
    Ok(JobRun { id, events })
}

/// A run of the one step that was not skipped, so that the deviation stands among the runs.
pub fn skipped_run(
    station: &Station,
    actor: &Actor,
    machine: &MachineId,
    reason: &str,
) -> Result<JobRun, Refusal> {
    check_interlocks_except_prestart(station, machine)?;
    actor.require(Role::Supervisor)?;
    station.require_free(machine)?;
    let procedure = job_step_alone(station, machine)?;
    let procedure_id = procedure.id.clone();
    let revision = procedure.revision();
    let id = RunId(station.open_items.totals.last_run + 1);
    let events = vec![
        Event::ProcedureRevised {
            revision: revision.clone(),
            procedure: Arc::new(procedure),
        },
        Event::RunStarted {
            run: id,
            machine: machine.clone(),
            procedure: procedure_id,
            revision,
        },
        Event::RunMoved {
            run: id,
            step: 0,
            run_event: RunEvent::Skipped {
                reason: reason.to_owned(),
            },
            state: RunState::Ended(Ending::Completed),
        },
    ];
    Ok(JobRun { id, events })
}

/// Skipping the checklist skips the pre-start check, and no lock, fault or overdue task.
fn check_interlocks_except_prestart(station: &Station, machine: &MachineId) -> Result<(), Refusal> {
    let outcome = station.check_interlocks(Gate::Job, machine);
    let Err(Refusal::Blocked(_, mut blocks)) = outcome else {
        return outcome;
    };
    blocks.retain(|block| !matches!(block, Block::Prestart { .. }));
    if blocks.is_empty() {
        return Ok(());
    }
    Err(Refusal::Blocked(machine.clone(), blocks))
}

/// The machine's first procedure that runs a program, cut down to that step.
fn job_step_alone(station: &Station, machine: &MachineId) -> Result<Procedure, LatheError> {
    for procedure in &station.shop.procedures {
        if procedure.machine != *machine {
            continue;
        }
        let mut steps = procedure.steps.iter();
        if let Some(step) = steps.find(|step| step.tool() == Some(Tool::Stream)) {
            return Ok(Procedure {
                steps: vec![step.clone()],
                ..Procedure::clone(procedure)
            });
        }
    }
    Err(LatheError::NoProcedure(machine.clone()))
}

/// On a machine with a port, a step cannot be ticked off without using its tool.
pub fn require_tool_used(station: &Station, open: &OpenRun) -> Result<(), LatheError> {
    let Some(readings) = station.links.readings(&open.run.machine) else {
        return Ok(());
    };
    let is_tick = open
        .step()
        .is_some_and(|step| step.kind == StepKind::Confirm);
    match open.tool() {
        Some(Tool::Jog) if is_tick => require_known_position(&readings),
        Some(Tool::Stream) => require_job_ended(station, open),
        Some(Tool::Jog | Tool::Program) | None => Ok(()),
    }
}

fn require_known_position(readings: &Readings) -> Result<(), LatheError> {
    if readings.is_position_unknown() {
        return Err(LatheError::PositionUnknown);
    }
    Ok(())
}

fn require_job_ended(station: &Station, open: &OpenRun) -> Result<(), LatheError> {
    let last_job = station.open_items.last_jobs.get(&open.run.machine);
    match last_job.filter(|job| job.setup.run == open.run.id) {
        Some(job) if job.closing.is_some() => Ok(()),
        Some(_) => Err(LatheError::JobNotEnded),
        None => Err(LatheError::JobNotRun),
    }
}
