//! Starting procedures and walking through them.

use serde::{Deserialize, Serialize};

use super::interlock::Gate;
use super::{Actor, MachineServices, Outcome, Refusal, Station, StepResult, done_with};
use crate::base::ids::{MachineId, OrderId, RunId};
use crate::base::input;
use crate::domain::maintenance::{Meter, Meters, OrderOrigin};
use crate::domain::people::Role;
use crate::domain::sop::{
    Answer, Ending, Move, Power, Procedure, Purpose, Run, RunEvent, RunState, StepTool,
};
use crate::records::tables::PROCEDURES;
use crate::records::{Event, OpenRun};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum RunRequest {
    Start {
        procedure: String,
    },
    /// `seen` is the number of entries that the run had on the screen, so that a doubled key answers one step only.
    Move {
        run: RunId,
        seen: Option<u32>,
        action: Move,
    },
}

impl Station {
    pub(super) fn handle_run(
        &mut self,
        services: &MachineServices,
        actor: &Actor,
        request: RunRequest,
    ) -> Outcome {
        match request {
            RunRequest::Start { procedure } => self.start_run(actor, &procedure),
            RunRequest::Move { run, seen, action } => {
                let ended = || msg!("run.not_open", id = run);
                let open = self.open_items.run(run).cloned().ok_or_else(ended)?;
                if seen.is_some_and(|seen| seen != open.run.entries)
                    && !matches!(action, Move::Abort { .. })
                {
                    return Err(msg!("run.moved_on").into());
                }
                let action = self.permit_move(actor, &open, action)?;
                self.move_run(services, actor, &open, &action)
            }
        }
    }

    fn require_skill(actor: &Actor, procedure: &Procedure) -> Result<(), Refusal> {
        match procedure.purpose {
            Purpose::Job => actor.require_training(&procedure.machine),
            _ => actor.require_training_or_maintainer(&procedure.machine),
        }
    }

    /// A machine has one run at a time that is not paused.
    pub fn require_free(&self, machine: &MachineId) -> Result<(), Refusal> {
        match self.open_items.running_on(machine) {
            Some(OpenRun { run, .. }) => Err(msg!(
                "run.busy",
                name = run.operator,
                title = run.title,
                id = run.id
            )
            .into()),
            None => Ok(()),
        }
    }

    /// What must hold whenever a run begins or goes on after a pause.
    fn admit(&self, actor: &Actor, procedure: &Procedure) -> Result<(), Refusal> {
        Self::require_skill(actor, procedure)?;
        if procedure.purpose == Purpose::Job {
            self.check_interlocks(Gate::Job, &procedure.machine)?;
        }
        self.require_free(&procedure.machine)?;
        if procedure.power_off {
            self.require_own_lock(actor, &procedure.machine)
        } else {
            Ok(())
        }
    }

    fn start_run(&mut self, actor: &Actor, id: &str) -> Outcome {
        self.reload_documents()?;
        let procedure = self.shop.procedure(id)?.clone();
        self.admit(actor, &procedure)?;
        if let Some(open) = self
            .open_items
            .runs
            .iter()
            .find(|open| open.run.procedure == procedure.id)
        {
            return Err(msg!("run.already", id = open.run.id).into());
        }
        let (run, revision) = (
            RunId(self.open_items.totals.last_run + 1),
            procedure.revision(),
        );
        let mut events = Vec::new();
        if PROCEDURES.get(&self.records.store, &revision.0)?.is_none() {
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
        self.record(&actor.name, events)?;
        done_with(
            run.0,
            msg!("run.started", id = run, title = procedure.title),
        )
    }

    /// Gives the move with any name in it spelt as it is registered.
    fn permit_move(&self, actor: &Actor, open: &OpenRun, action: Move) -> Result<Move, Refusal> {
        let OpenRun { run, procedure } = open;
        match &action {
            // Anybody who sees danger may stop a run.
            Move::Abort { .. } | Move::MadeSafe | Move::Pause => return Ok(action),
            Move::HandOver { to } => {
                let taker = self.person(to)?;
                Self::require_skill(&taker, procedure)?;
                if !actor.is(&run.operator) && !actor.is(to) {
                    actor.require(Role::Supervisor)?;
                }
                return Ok(Move::HandOver { to: taker.name });
            }
            Move::Skip { .. } => actor.require(Role::Supervisor)?,
            _ if !actor.is(&run.operator) => {
                return Err(msg!("run.not_yours", name = run.operator).into());
            }
            Move::Resume if run.state == RunState::Paused => self.admit(actor, procedure)?,
            _ => Self::require_skill(actor, procedure)?,
        }
        let goes_on = matches!(
            action,
            Move::Skip { .. } | Move::Answer(Answer::Done | Answer::Typed(_) | Answer::Again(_))
        );
        if goes_on {
            if procedure.power_off {
                self.require_own_lock(&self.person(&run.operator)?, &run.machine)?;
            }
            if let Some(gate) = self.gate_for_step(open, &action) {
                self.check_interlocks(gate, &run.machine)?;
            }
        }
        Ok(action)
    }

    /// What must be in order for the run to leave its step by this move.
    fn gate_for_step(&self, open: &OpenRun, action: &Move) -> Option<Gate> {
        let OpenRun { run, procedure } = open;
        let power = open.step()?.power;
        let is_job = run.purpose == Purpose::Job;
        // A job can stay open for days, so each piece is admitted like a new job.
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
            None => self.is_stopped_by_lock(run).then_some(Gate::Power),
        }
    }

    /// Checks and repairs are often done under a lock. They stop for one if the machine is switched on, or
    /// if it was put on after they began and the operator has no lock beside it.
    fn is_stopped_by_lock(&self, run: &Run) -> bool {
        let locks = || self.open_items.locks_on(&run.machine);
        let has_own = locks().any(|lock| input::same_words(&lock.holder, &run.operator));
        let has_new = locks().any(|lock| lock.since > run.started.at);
        run.powered_since.is_some() || (has_new && !has_own)
    }

    fn judge_step(
        &self,
        services: &MachineServices,
        actor: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<StepResult, Refusal> {
        for service in services {
            if let Some(result) = service.judge_step(self, actor, open, action)? {
                return Ok(result);
            }
        }
        let readings = self.links.readings(&open.run.machine);
        let run_event = open
            .run
            .decide(&open.procedure, action, self.now(), readings.as_ref())?;
        Ok(StepResult {
            run_event,
            events: Vec::new(),
        })
    }

    /// The person's own run, while it is on a step with one of the tools.
    pub fn run_at<T: StepTool>(
        &self,
        actor: &Actor,
        run: RunId,
        tools: &[T],
    ) -> Result<OpenRun, Refusal> {
        let open = self
            .open_items
            .run(run)
            .filter(|open| open.tool().is_some_and(|tool| tools.contains(&tool)))
            .ok_or_else(|| msg!("run.moved_on"))?;
        if actor.is(&open.run.operator) {
            Ok(open.clone())
        } else {
            Err(msg!("run.not_yours", name = open.run.operator).into())
        }
    }

    fn move_run(
        &mut self,
        services: &MachineServices,
        actor: &Actor,
        open @ OpenRun { run, procedure }: &OpenRun,
        action: &Move,
    ) -> Outcome {
        let StepResult {
            run_event,
            events: measured,
        } = self.judge_step(services, actor, open, action)?;
        let now = self.now();
        let mut after = run.clone();
        after.apply(procedure, &run_event, now);
        if run.state == RunState::Active && matches!(after.state, RunState::MakingSafe(_)) {
            self.halt(&run.machine);
        }
        let mut events = vec![Event::RunMoved {
            run: run.id,
            step: run.cursor,
            run_event: run_event.clone(),
            state: after.state,
        }];
        events.extend(measured);
        events.extend(
            services
                .iter()
                .flat_map(|service| service.step_events(open, &run_event)),
        );
        let step = run.step(procedure);
        let order = OrderId(self.open_items.totals.last_order + 1);
        if let (RunEvent::Failed { finding }, Some(step)) = (&run_event, step) {
            let title = msg!(
                "order.failed_step",
                step = step.text,
                found = finding.describe()
            );
            events.push(Event::OrderOpened {
                order,
                machine: run.machine.clone(),
                title,
                origin: OrderOrigin::FailedStep { run: run.id },
            });
        }
        events.extend(self.usage_of(&after).map(|added| Event::Metered {
            machine: run.machine.clone(),
            added,
            by_hand: false,
        }));
        self.record(&actor.name, events)?;
        match (&run_event, after.state) {
            (RunEvent::Refused { finding }, _) => {
                let demand = || step.and_then(|step| step.demand()).unwrap_or_default();
                Err(msg!("run.refused", found = finding.describe(), demand = demand()).into())
            }
            (RunEvent::Failed { .. }, _) => done_with(run.id.0, msg!("run.stopped", id = order)),
            (_, RunState::Ended(_)) => done_with(
                run.id.0,
                msg!("run.ended", title = run.title, outcome = after.outcome()),
            ),
            _ => done_with(
                run.id.0,
                msg!(
                    "run.recorded",
                    n = run.cursor + 1,
                    what = run_event.describe()
                ),
            ),
        }
    }

    /// What a job that has just ended adds to the meters. A serial link measures hours and cycles itself.
    fn usage_of(&self, run: &Run) -> Option<Meters> {
        let used = run.starts > 0 || run.state == RunState::Ended(Ending::Completed);
        if run.is_open() || run.purpose != Purpose::Job || !used {
            return None;
        }
        let mut added = Meters::of(Meter::Uses, 1.0);
        let monitor = self.links.monitor(&run.machine);
        if monitor.is_none() {
            added.add(Meter::RunHours, run.powered_seconds as f64 / 3600.0);
        }
        if monitor.is_none_or(|monitor| !monitor.link.protocol.counts_cycles()) {
            added.add(Meter::Cycles, run.round.min(run.starts).into());
        }
        Some(added)
    }
}
