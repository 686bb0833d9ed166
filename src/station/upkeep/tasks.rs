//! Defining, retiring and completing maintenance tasks.

use chrono::NaiveDate;

use super::UpkeepError;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::domain::maintenance::import::{Effect, Imported};
use crate::domain::maintenance::{Completion, Due, Task, TaskPlan};
use crate::domain::people::Role;
use crate::records::tables::{COMPLETIONS, TASKS};
use crate::records::{Event, query};
use crate::station::meters::{self, Flush};
use crate::station::{Actor, BY_STATION, Outcome, Refusal, Station, calendar, done, lockout};

/// A task by its name or its title.
pub fn find(station: &Station, machine: &MachineId, name: &str) -> Result<Task, Refusal> {
    station.shop.machine(machine)?;
    let due = Due::find(&station.open_items.dues, machine, name)?;
    Ok(due.task.clone())
}

/// Records the tasks of the schedule files. One that was edited or retired in the shop no longer
/// follows its file.
pub fn seed_schedules(station: &mut Station) -> Result<(), Refusal> {
    if station.schedules_seeded || calendar::clock_warning(station).is_some() {
        return Ok(());
    }
    let mut events = Vec::new();
    for plan in &station.shop.schedules {
        let anchor = match TASKS.get(&station.records.store, (&plan.machine, &plan.name))? {
            None => station.open_items.today,
            Some(task) if task.follows_config && task.plan != *plan => task.anchor,
            Some(_) => continue,
        };
        events.push(Event::TaskDefined {
            plan: plan.clone(),
            anchor,
            from_config: true,
        });
    }
    station.record(BY_STATION, events)?;
    station.schedules_seeded = true;
    Ok(())
}

pub fn add(
    station: &mut Station,
    actor: &Actor,
    plan: TaskPlan,
    from: Option<NaiveDate>,
) -> Outcome {
    if find(station, &plan.machine, &plan.name).is_ok_and(|task| !task.retired) {
        let error = UpkeepError::TaskExists {
            machine: plan.machine,
            task: plan.name,
        };
        return Err(error.into());
    }
    define(station, actor, plan, from)
}

pub fn edit(
    station: &mut Station,
    actor: &Actor,
    mut plan: TaskPlan,
    from: Option<NaiveDate>,
) -> Outcome {
    let task = find(station, &plan.machine, &plan.name)?;
    plan.name = task.plan.name;
    let anchor = from.unwrap_or(task.anchor);
    define(station, actor, plan, Some(anchor))
}

fn define(
    station: &mut Station,
    actor: &Actor,
    plan: TaskPlan,
    from: Option<NaiveDate>,
) -> Outcome {
    actor.require(Role::Maintainer)?;
    station.shop.machine(&plan.machine)?;
    let plan = plan.validated()?;
    let anchor = calendar::date_or_today(station, from)?;
    let event = definition(station, actor, &plan, anchor)?;
    station.record(&actor.name, vec![event])?;
    reply_with_next_due(station, &plan)
}

/// All the rows are recorded, or none.
pub fn import(station: &mut Station, actor: &Actor, rows: &[Imported]) -> Outcome {
    actor.require(Role::Maintainer)?;
    let mut events = Vec::new();
    let mut added = 0;
    for row in rows {
        station.shop.machine(&row.machine)?;
        let preview = row.preview(&station.open_items.dues);
        if preview.effect == Effect::Same {
            continue;
        }
        if preview.effect == Effect::New {
            added += 1;
        }
        let anchor = calendar::date_or_today(station, preview.anchor)?;
        let plan = preview.plan.validated()?;
        events.push(definition(station, actor, &plan, anchor)?);
    }
    let changed = events.len() - added;
    let same = rows.len() - events.len();
    station.record(&actor.name, events)?;
    done(msg!(
        "import.done",
        added = added,
        changed = changed,
        same = same
    ))
}

/// The event that defines a task, if this person may make it. To release a machine without doing its
/// overdue work is a supervisor's decision, like skipping a step.
fn definition(
    station: &Station,
    actor: &Actor,
    plan: &TaskPlan,
    anchor: NaiveDate,
) -> Result<Event, Refusal> {
    if lifts_block(station, plan, anchor)? {
        actor.require(Role::Supervisor)?;
    }
    Ok(Event::TaskDefined {
        plan: plan.clone(),
        anchor,
        from_config: false,
    })
}

/// Whether the task blocks jobs now, and would stop doing so with this plan.
fn lifts_block(station: &Station, plan: &TaskPlan, anchor: NaiveDate) -> Result<bool, Refusal> {
    let open_items = &station.open_items;
    let mut dues = open_items.dues_on(&plan.machine);
    let Some(before) = dues.find(|due| due.task.plan.name == plan.name) else {
        return Ok(false);
    };
    let mut changed = Task {
        plan: plan.clone(),
        anchor,
        ..before.task.clone()
    };
    changed.rebuild(COMPLETIONS.all(&station.records.store, (&plan.machine, &plan.name))?);
    let meters = meters::recorded(open_items, &plan.machine);
    let after = meters::due_with(open_items, changed, &meters);
    Ok(before.blocks_jobs() && !after.blocks_jobs())
}

pub fn retire(station: &mut Station, actor: &Actor, machine: MachineId, name: &str) -> Outcome {
    if Due::find(&station.open_items.dues, &machine, name).is_ok_and(Due::blocks_jobs) {
        actor.require(Role::Supervisor)?;
    }
    actor.require(Role::Maintainer)?;
    let plan = find(station, &machine, name)?.plan;
    let task = plan.name;
    station.record(&actor.name, vec![Event::TaskRetired { machine, task }])?;
    done(msg!("history.retired", task = plan.title))
}

pub fn complete(
    station: &mut Station,
    actor: &Actor,
    plan: &TaskPlan,
    on: Option<NaiveDate>,
    checked: Vec<Text>,
    note: &str,
) -> Outcome {
    if plan.critical || plan.power_off {
        actor.require(Role::Maintainer)?;
    }
    if plan.power_off {
        lockout::require_own_lock(&station.open_items, actor, &plan.machine)?;
    }
    let on = calendar::date_or_today(station, on)?;
    calendar::require_past(station, actor, plan, on)?;
    meters::record(station, Flush::All)?;
    // Today's work comes after all use so far, even use that a wrong clock dated ahead.
    let meters = if on >= station.open_items.today {
        meters::recorded(&station.open_items, &plan.machine)
    } else {
        query::meters_on(&station.records.store, &plan.machine, on)?
    };
    let completion = Completion {
        meters,
        machine: plan.machine.clone(),
        task: plan.name.clone(),
        title: plan.title.clone(),
        on,
        checked,
        note: input::optional(note, MAX_NOTE_CHARS)?,
    };
    station.record(&actor.name, vec![Event::TaskDone { completion }])?;
    reply_with_next_due(station, plan)
}

fn reply_with_next_due(station: &Station, plan: &TaskPlan) -> Outcome {
    let due = Due::find(&station.open_items.dues, &plan.machine, &plan.name)?;
    done(msg!("task.next", task = plan.title, when = due.when()))
}
