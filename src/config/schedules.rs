//! `schedules/*.toml`: the maintenance tasks that a machine starts with.

use super::ConfigError;
use super::fields::Fields;
use super::procedure::machine_named;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_TITLE_CHARS};
use crate::domain::maintenance::{Basis, Schedule, TaskPlan};

pub(super) fn read(fields: &Fields<'_>, known: &[MachineId]) -> Vec<TaskPlan> {
    fields.require(&["machine"]);
    // Under a wrong machine the tasks are still read, so that their mistakes are reported too.
    let machine = machine_named(fields, known).unwrap_or_else(|| "".into());
    let mut plans = Vec::new();
    fields.tables("task", |task| {
        let plan = read_task(task, &machine, &plans);
        plans.push(plan);
    });
    plans
}

fn parse_name(text: &str, earlier: &[TaskPlan]) -> Result<String, Error> {
    let name = input::required(text, MAX_TITLE_CHARS, &msg!("field.task"))?;
    if earlier
        .iter()
        .any(|plan| input::same_words(&plan.name, &name))
    {
        return Err(ConfigError::Duplicate(name).into());
    }
    Ok(name)
}

fn read_task(fields: &Fields<'_>, machine: &MachineId, earlier: &[TaskPlan]) -> TaskPlan {
    fields.require(&["name", "every"]);
    let name = fields.parsed("name", |text| parse_name(text, earlier));
    let schedule = fields.parsed("every", Schedule::parse).unwrap_or_default();
    let mut plan = TaskPlan::new(machine.clone(), &name.unwrap_or_default(), schedule);
    if let Some(title) = fields.text("title") {
        plan.title = title;
    }
    plan.basis = Basis::floating_if(fields.flag("floating").unwrap_or(false));
    plan.critical = fields.flag("critical").unwrap_or(false);
    plan.power_off = fields.flag("power_off").unwrap_or(false);
    plan.added = fields.flag("added").unwrap_or(false);
    plan.checklist = fields.texts("checklist");
    plan
}
