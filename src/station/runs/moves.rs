//! Carrying out a permitted move: what the step makes of it, and what is recorded with it.

use super::RunError;
use crate::base::i18n::Text;
use crate::base::ids::OrderId;
use crate::domain::maintenance::{Meter, Meters, OrderOrigin};
use crate::domain::sop::{Ending, Move, Purpose, Run, RunEvent, RunState, Step};
use crate::records::{Event, OpenRun};
use crate::station::{
    Actor, Links, MachineServices, Outcome, Refusal, Station, StepResult, done_with, upkeep,
};

const SECONDS_PER_HOUR: f64 = 3600.0;

pub fn record(
    station: &mut Station,
    services: &MachineServices,
    actor: &Actor,
    open: &OpenRun,
    action: &Move,
) -> Outcome {
    let OpenRun { run, procedure } = open;
    let result = judge(station, services, actor, open, action)?;
    let run_event = &result.run_event;
    let mut after = run.clone();
    after.apply(procedure, run_event, station.now());
    // The stop does not wait for the disk.
    if run.state == RunState::Active && matches!(after.state, RunState::MakingSafe(_)) {
        station.halt(&run.machine);
    }

    let mut events = vec![Event::RunMoved {
        run: run.id,
        step: run.cursor,
        run_event: run_event.clone(),
        state: after.state,
    }];
    events.extend(result.events);
    for service in services {
        events.extend(service.step_events(open, run_event));
    }
    let order = upkeep::next_order_id(&station.open_items);
    events.extend(order_for_failed_step(open, run_event, order));
    events.extend(usage_of_ended_job(&station.links, &after));
    station.record(&actor.name, events)?;
    reply(open, &after, run_event, order)
}

/// Asks the machines' services first, and then the procedure's own rules.
fn judge(
    station: &Station,
    services: &MachineServices,
    actor: &Actor,
    open: &OpenRun,
    action: &Move,
) -> Result<StepResult, Refusal> {
    for service in services {
        if let Some(result) = service.judge_step(station, actor, open, action)? {
            return Ok(result);
        }
    }
    let OpenRun { run, procedure } = open;
    let readings = station.links.readings(&run.machine);
    Ok(StepResult {
        run_event: run.decide(procedure, action, station.now(), readings.as_ref())?,
        events: Vec::new(),
    })
}

fn order_for_failed_step(open: &OpenRun, run_event: &RunEvent, order: OrderId) -> Option<Event> {
    let RunEvent::Failed { finding } = run_event else {
        return None;
    };
    let step = open.run.step(&open.procedure)?;
    Some(Event::OrderOpened {
        order,
        machine: open.run.machine.clone(),
        title: msg!(
            "order.failed_step",
            step = step.text,
            found = finding.describe()
        ),
        origin: OrderOrigin::FailedStep { run: open.run.id },
    })
}

/// What a job that has just ended adds to the meters. A serial link measures hours and cycles itself.
fn usage_of_ended_job(links: &Links, run: &Run) -> Option<Event> {
    let used_the_machine = run.starts > 0 || run.state == RunState::Ended(Ending::Completed);
    if run.is_open() || run.purpose != Purpose::Job || !used_the_machine {
        return None;
    }
    let mut added = Meters::of(Meter::Uses, 1.0);
    let monitor = links.monitor(&run.machine);
    if monitor.is_none() {
        added.add(
            Meter::RunHours,
            run.powered_seconds as f64 / SECONDS_PER_HOUR,
        );
    }
    let link_counts_cycles = monitor.is_some_and(|monitor| monitor.link.protocol.counts_cycles());
    if !link_counts_cycles {
        added.add(Meter::Cycles, run.round.min(run.starts).into());
    }
    Some(Event::Metered {
        machine: run.machine.clone(),
        added,
        by_hand: false,
    })
}

/// `order` is the work order that a failed step has opened.
fn reply(before: &OpenRun, after: &Run, run_event: &RunEvent, order: OrderId) -> Outcome {
    let OpenRun { run, procedure } = before;
    let message = match (run_event, after.state) {
        (RunEvent::Refused { finding }, _) => {
            let step = run.step(procedure);
            let error = RunError::AnswerRefused {
                found: Text::in_both(|| finding.describe()),
                demand: Text::in_both(|| step.and_then(Step::prompt).unwrap_or_default()),
            };
            return Err(error.into());
        }
        (RunEvent::Failed { .. }, _) => msg!("run.stopped", id = order),
        (_, RunState::Ended(_)) => msg!("run.ended", title = run.title, outcome = after.outcome()),
        _ => msg!(
            "run.recorded",
            n = run.cursor + 1,
            what = run_event.describe()
        ),
    };
    done_with(run.id.0, message)
}
