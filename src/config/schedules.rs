//! `schedules/*.toml`: the maintenance tasks that a machine starts with.

use super::fields::Fields;
use super::link::twice;
use super::procedure::machine_named;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_TITLE_CHARS};
use crate::domain::maintenance::{Basis, Schedule, TaskPlan};

pub fn read(fields: &Fields<'_>, known: &[MachineId]) -> Vec<TaskPlan> {
    fields.require(&["machine"]);
    let machine = machine_named(fields, known).unwrap_or_else(|| "".into());
    let mut plans: Vec<TaskPlan> = Vec::new();
    fields.tables("task", |task| {
        task.require(&["name", "every"]);
        let name = |text: &str| match input::required(text, MAX_TITLE_CHARS, &msg!("field.task"))? {
            name if plans
                .iter()
                .any(|plan| input::same_words(&plan.name, &name)) =>
            {
                Err(Error::from(twice(&name)))
            }
            name => Ok(name),
        };
        let name = task.parsed("name", name).unwrap_or_default();
        let plain = TaskPlan::new(
            machine.clone(),
            &name,
            task.parsed("every", Schedule::parse).unwrap_or_default(),
        );
        plans.push(TaskPlan {
            title: task.text("title").unwrap_or_else(|| plain.title.clone()),
            basis: Basis::floating_if(task.flag("floating") == Some(true)),
            critical: task.flag("critical").unwrap_or(false),
            power_off: task.flag("power_off").unwrap_or(false),
            added: task.flag("added").unwrap_or(false),
            checklist: task.texts("checklist"),
            ..plain
        });
    });
    plans
}
