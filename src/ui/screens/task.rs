//! Doing one maintenance task.

use super::task_form;
use crate::base::ids::MachineId;
use crate::domain::maintenance::{Due, TaskPlan, dates};
use crate::station::{Done, UpkeepRequest};
use crate::ui::prelude::*;
use crate::ui::widgets::checklist;

/// One task's schedule and checklist.
pub struct TaskPage {
    pub machine: MachineId,
    /// Its name.
    pub task: String,
}

impl TaskPage {
    pub fn of(plan: &TaskPlan) -> Self {
        Self {
            machine: plan.machine.clone(),
            task: plan.name.clone(),
        }
    }

    fn due<'a>(&self, view: &View<'a>) -> Option<&'a Due> {
        Due::find(&view.open_items.dues, &self.machine, &self.task).ok()
    }

    fn retire_form(&self) -> Form {
        let request = UpkeepRequest::Retire {
            machine: self.machine.clone(),
            task: self.task.clone(),
        };
        Form::confirm(t!("key.retire"), t!("task.retire_question"), move || {
            Action::ask_then(request.clone(), |_: &Done, _| Action::Back)
        })
    }
}

fn complete_form(plan: &TaskPlan, checked: Vec<Text>) -> Form {
    let machine = plan.machine.clone();
    let task = plan.name.clone();
    let fields = [
        Field::blank(t!("field.note")),
        Field::blank(t!("field.date")).hint(t!("task.date_hint")),
    ];
    Form::new(&plan.title, fields, move |[note, date], _| {
        let request = UpkeepRequest::Complete {
            machine: machine.clone(),
            task: task.clone(),
            on: date.optional(dates::parse)?,
            checked: checked.clone(),
            note: note.text(),
        };
        Ok(Action::ask_then(request, |_: &Done, _| Action::Back))
    })
}

fn describe_flags(plan: &TaskPlan) -> String {
    let mut flags = Vec::new();
    if plan.critical {
        flags.push(t!("task.critical"));
    }
    if plan.power_off {
        flags.push(t!("sop.needs_lock"));
    }
    if plan.added {
        flags.push(t!("sop.added"));
    }
    flags.join(", ")
}

fn above_checklist(due: &Due) -> Document {
    let plan = &due.task.plan;
    let meters: Vec<_> = due.meters.iter().map(|meter| meter.describe()).collect();
    let last_done = due.task.last_done.as_ref().map(|(date, _)| date);
    let mut document = Document::default();
    document.facts([
        (t!("field.task"), plan.title.to_string()),
        (t!("field.state"), due.status.label().to_string()),
        (t!("field.every"), plan.schedule.to_string()),
        (t!("field.due"), or_empty(due.due_on)),
        (t!("meter.title"), meters.join(", ")),
        (t!("task.forecast"), or_empty(due.forecast_on)),
        (t!("task.last_done"), or_empty(last_done)),
        (t!("field.note"), describe_flags(plan)),
    ]);
    if !plan.checklist.is_empty() {
        document.heading(t!("field.checklist"));
    }
    document
}

impl Page for TaskPage {
    fn title(&self, view: &View<'_>) -> String {
        or_empty(self.due(view).map(|due| &due.task.plan.title))
    }

    fn machine(&self, _: &View<'_>) -> Option<MachineId> {
        Some(self.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Some(due) = self.due(view) else {
            return Vec::new();
        };
        let plan = &due.task.plan;
        let checked = checklist::ticked(&plan.checklist, view);
        let next = if checked.len() == plan.checklist.len() {
            Command::enter(t!("key.mark_done"), complete_form(plan, checked))
        } else {
            Command::enter(t!("key.tick"), Action::ToggleRow)
        };
        vec![
            next,
            task_form::edit_command(&due.task, view),
            Command::form('d', self.retire_form()),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        if let Some(due) = self.due(view) {
            canvas.put_document(&mut area, &above_checklist(due));
            canvas.checklist(area, &due.task.plan.checklist, view);
        }
    }
}
