//! Making and changing the schedule of a maintenance task.

use chrono::NaiveDate;

use crate::base::error::Error;
use crate::base::input;
use crate::domain::maintenance::{Basis, Schedule, Task, TaskPlan, dates};
use crate::station::UpkeepRequest;
use crate::ui::prelude::*;

type Fields = [Field; 8];

fn fields(machine: Field, plan: &TaskPlan, from: NaiveDate) -> Fields {
    let is_floating = plan.basis == Basis::Floating;
    let checklist = Text::join(&plan.checklist, " | ");
    [
        machine,
        Field::filled(t!("field.task"), &plan.title),
        Field::filled(t!("field.every"), &plan.schedule).hint(t!("task.every_hint")),
        Field::filled(t!("field.from"), from).hint(t!("task.from_hint")),
        Field::flag(t!("field.floating"), is_floating).hint(t!("task.floating_hint")),
        Field::flag(t!("field.critical"), plan.critical).hint(t!("task.critical_hint")),
        Field::flag(t!("field.power_off"), plan.power_off).hint(t!("task.power_off_hint")),
        Field::filled(t!("field.checklist"), checklist).hint(t!("ui.items_hint")),
    ]
}

/// The plan as the fields give it. Its machine and its name stay those of `old`.
fn read_plan(fields: &Fields, old: &TaskPlan) -> Result<TaskPlan, Error> {
    let [_, title, every, _, floating, critical, power_off, checklist] = fields;
    let checklist = input::items(&checklist.text());
    Ok(TaskPlan {
        title: old.known_words(&title.text()),
        schedule: every.read(Schedule::parse)?,
        basis: Basis::floating_if(floating.is_on()),
        critical: critical.is_on(),
        power_off: power_off.is_on(),
        checklist: checklist.iter().map(|item| old.known_words(item)).collect(),
        ..old.clone()
    })
}

pub fn add_command(view: &View<'_>) -> Command {
    let blank = TaskPlan::new(view.machine.id.clone(), "", Schedule::default());
    let fields = fields(Field::machine(view), &blank, view.open_items.today);
    let form = Form::new(t!("key.new_task"), fields, move |fields, view| {
        let [machine, title, _, from, ..] = fields;
        let plan = TaskPlan {
            machine: machine.machine_id(view),
            name: title.text(),
            ..read_plan(fields, &blank)?
        };
        let from = from.optional(dates::parse)?;
        Ok(Action::ask(UpkeepRequest::Add { plan, from }))
    });
    Command::form('n', form)
}

/// A task cannot be moved to another machine.
pub fn edit_command(task: &Task, view: &View<'_>) -> Command {
    let old = task.plan.clone();
    let machine_name = view.shop.machine_name(&old.machine);
    let machine = Field::choice(t!("field.machine"), [machine_name], 0);
    let fields = fields(machine, &old, task.anchor);
    let form = Form::new(t!("key.edit"), fields, move |fields, _| {
        let [_, _, _, from, ..] = fields;
        let plan = read_plan(fields, &old)?;
        let from = from.optional(dates::parse)?;
        Ok(Action::ask(UpkeepRequest::Edit { plan, from }))
    });
    Command::form('e', form)
}
