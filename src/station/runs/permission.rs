//! Who may start a run or move it on, and which interlocks apply at each step.

use super::RunError;
use crate::base::ids::MachineId;
use crate::domain::people::Role;
use crate::domain::sop::{Answer, Move, Power, Procedure, Purpose, Run, RunState};
use crate::records::{OpenItems, OpenRun};
use crate::station::interlock::Gate;
use crate::station::{Actor, Refusal, Station, lockout};

/// A machine has one run at a time that is not paused.
pub fn require_free(open_items: &OpenItems, machine: &MachineId) -> Result<(), RunError> {
    match open_items.running_on(machine) {
        Some(OpenRun { run, .. }) => Err(RunError::MachineBusy {
            run: run.id,
            title: run.title.clone(),
            operator: run.operator.clone(),
        }),
        None => Ok(()),
    }
}

pub fn require_operator(actor: &Actor, run: &Run) -> Result<(), RunError> {
    if actor.is(&run.operator) {
        return Ok(());
    }
    Err(RunError::NotOwnRun {
        operator: run.operator.clone(),
    })
}

fn require_training(actor: &Actor, procedure: &Procedure) -> Result<(), Refusal> {
    if procedure.purpose == Purpose::Job {
        actor.require_training(&procedure.machine)
    } else {
        actor.require_training_or_maintainer(&procedure.machine)
    }
}

/// What must hold whenever a run begins or goes on after a pause.
pub fn check_start(station: &Station, actor: &Actor, procedure: &Procedure) -> Result<(), Refusal> {
    require_training(actor, procedure)?;
    if procedure.purpose == Purpose::Job {
        station.check_interlocks(Gate::Job, &procedure.machine)?;
    }
    require_free(&station.open_items, &procedure.machine)?;
    if procedure.power_off {
        lockout::require_own_lock(&station.open_items, actor, &procedure.machine)?;
    }
    Ok(())
}

/// Gives the move back, with any name in it spelt as it is registered.
pub fn check_move(
    station: &Station,
    actor: &Actor,
    open: &OpenRun,
    action: Move,
) -> Result<Move, Refusal> {
    match &action {
        // Anybody who sees danger may stop a run.
        Move::Abort { .. } | Move::MadeSafe | Move::Pause => {}
        Move::HandOver { to } => return check_hand_over(station, actor, open, to),
        Move::Skip { .. } => actor.require(Role::Supervisor)?,
        Move::Resume if open.run.state == RunState::Paused => {
            require_operator(actor, &open.run)?;
            check_start(station, actor, &open.procedure)?;
        }
        _ => {
            require_operator(actor, &open.run)?;
            require_training(actor, &open.procedure)?;
        }
    }
    let goes_forward = matches!(
        action,
        Move::Skip { .. } | Move::Answer(Answer::Done | Answer::Typed(_) | Answer::Again(_))
    );
    if goes_forward {
        check_step_interlocks(station, open, &action)?;
    }
    Ok(action)
}

fn check_hand_over(
    station: &Station,
    actor: &Actor,
    open: &OpenRun,
    to: &str,
) -> Result<Move, Refusal> {
    let receiver = Actor::named(&station.open_items, to)?;
    require_training(&receiver, &open.procedure)?;
    if !actor.is(&open.run.operator) && !actor.is(to) {
        actor.require(Role::Supervisor)?;
    }
    Ok(Move::HandOver { to: receiver.name })
}

fn check_step_interlocks(station: &Station, open: &OpenRun, action: &Move) -> Result<(), Refusal> {
    let open_items = &station.open_items;
    if open.procedure.power_off {
        // The lock must be the operator's even when a supervisor skips the step.
        let operator = Actor::named(open_items, &open.run.operator)?;
        lockout::require_own_lock(open_items, &operator, &open.run.machine)?;
    }
    if let Some(gate) = gate_for_step(open_items, open, action) {
        station.check_interlocks(gate, &open.run.machine)?;
    }
    Ok(())
}

/// What must be in order for the run to leave its step by this move.
fn gate_for_step(open_items: &OpenItems, open: &OpenRun, action: &Move) -> Option<Gate> {
    let OpenRun { run, procedure } = open;
    let power = open.step()?.power;
    let is_job = run.purpose == Purpose::Job;
    // A job can stay open for days, so each piece is checked like a new job.
    if is_job && *action == Move::Answer(Answer::Again(true)) {
        return Some(Gate::Job);
    }
    match power {
        Some(Power::Off) => None,
        Some(Power::On) if is_job && run.starts == 0 => Some(Gate::Job),
        Some(Power::On) if is_job => Some(Gate::Motion),
        Some(Power::On | Power::Release) => Some(Gate::Power),
        // A fault must not keep the operator from the steps that switch off and release.
        None if is_job && procedure.has_power_on_step() => Some(Gate::Power),
        // Nothing says which step runs the machine, so any may.
        None if is_job => Some(Gate::Motion),
        None if is_stopped_by_lock(open_items, run) => Some(Gate::Power),
        None => None,
    }
}

/// Checks and repairs are often done under a lock. They stop for one if the machine is switched on, or
/// if it was put on after they began and the operator has no lock beside it.
fn is_stopped_by_lock(open_items: &OpenItems, run: &Run) -> bool {
    let has_own_lock = lockout::find(open_items, &run.machine, &run.operator).is_some();
    let has_new_lock = open_items
        .locks_on(&run.machine)
        .any(|lock| lock.since > run.started.at);
    run.powered_since.is_some() || (has_new_lock && !has_own_lock)
}
