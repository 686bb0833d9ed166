//! Starting procedures and walking through them.

mod error;
mod moves;
mod permission;

use serde::{Deserialize, Serialize};

pub use self::error::RunError;
pub use self::permission::require_free;
use super::{Actor, MachineServices, Outcome, Station, done_with, shop};
use crate::base::ids::RunId;
use crate::domain::sop::{Move, StepTool};
use crate::records::tables::PROCEDURES;
use crate::records::{Event, OpenItems, OpenRun};

/// A request to start a run of a procedure, or to take one further.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum RunRequest {
    Start {
        procedure: String,
    },
    Move {
        run: RunId,
        /// How many entries the run had on the screen, so that a doubled key answers one step only.
        seen: Option<u32>,
        action: Move,
    },
}

pub fn handle(
    station: &mut Station,
    services: &MachineServices,
    actor: &Actor,
    request: RunRequest,
) -> Outcome {
    match request {
        RunRequest::Start { procedure } => start(station, actor, &procedure),
        RunRequest::Move { run, seen, action } => {
            let open = find_open(&station.open_items, run)?.clone();
            let screen_was_behind = seen.is_some_and(|seen| seen != open.run.entries);
            if screen_was_behind && !matches!(action, Move::Abort { .. }) {
                return Err(RunError::MovedOn.into());
            }
            let action = permission::check_move(station, actor, &open, action)?;
            moves::record(station, services, actor, &open, &action)
        }
    }
}

/// The person's own run, while it is on a step with one of the tools.
pub fn own_run_at<'a, T: StepTool>(
    open_items: &'a OpenItems,
    actor: &Actor,
    run: RunId,
    tools: &[T],
) -> Result<&'a OpenRun, RunError> {
    let open = open_items.run(run).ok_or(RunError::MovedOn)?;
    if !open.tool().is_some_and(|tool| tools.contains(&tool)) {
        return Err(RunError::MovedOn);
    }
    permission::require_operator(actor, &open.run)?;
    Ok(open)
}

fn find_open(open_items: &OpenItems, id: RunId) -> Result<&OpenRun, RunError> {
    let was_started = (1..=open_items.totals.last_run).contains(&id.0);
    match open_items.run(id) {
        Some(open) => Ok(open),
        None if was_started => Err(RunError::Ended(id)),
        None => Err(RunError::NeverStarted(id)),
    }
}

fn start(station: &mut Station, actor: &Actor, procedure_id: &str) -> Outcome {
    shop::reload_documents(station)?;
    let procedure = station.shop.procedure(procedure_id)?.clone();
    permission::check_start(station, actor, &procedure)?;
    let mut open_runs = station.open_items.runs.iter();
    if let Some(paused) = open_runs.find(|open| open.run.procedure == procedure.id) {
        return Err(RunError::AlreadyOpen(paused.run.id).into());
    }

    let run = RunId(station.open_items.totals.last_run + 1);
    let revision = procedure.revision();
    let mut events = Vec::new();
    if PROCEDURES
        .get(&station.records.store, &revision.0)?
        .is_none()
    {
        events.push(Event::ProcedureRevised {
            revision: revision.clone(),
            procedure: procedure.clone(),
        });
    }
    events.push(Event::RunStarted {
        run,
        machine: procedure.machine.clone(),
        procedure: procedure.id.clone(),
        revision,
    });
    station.record(&actor.name, events)?;
    let message = msg!("run.started", id = run, title = procedure.title);
    done_with(run.0, message)
}
