//! Doing one maintenance task.

use super::tasks;
use crate::base::ids::MachineId;
use crate::domain::maintenance::{Due, TaskPlan, dates};
use crate::station::{Done, UpkeepRequest};
use crate::ui::prelude::*;
use crate::ui::widgets::table;

pub struct TaskPage {
    pub machine: MachineId,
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
}

fn done_form(plan: &TaskPlan, checked: Vec<Text>) -> Form {
    let (machine, task) = (plan.machine.clone(), plan.name.clone());
    let fields = [
        Field::blank(t!("field.note")),
        Field::blank(t!("field.date")).hint(t!("task.date_hint")),
    ];
    Form::new(&plan.title, fields, move |[note, on], _| {
        let request = UpkeepRequest::Complete {
            machine: machine.clone(),
            task: task.clone(),
            on: on.optional(dates::parse)?,
            checked: checked.clone(),
            note: note.text(),
        };
        Ok(Action::ask_then(request, |_: &Done, _| Action::Back))
    })
}

impl Page for TaskPage {
    fn title(&self, view: &View<'_>) -> String {
        or_empty(self.due(view).map(|due| &due.task.plan.title))
    }

    fn machine(&self, _: &View<'_>) -> Option<MachineId> {
        Some(self.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Some(Due { task, .. }) = self.due(view) else {
            return Vec::new();
        };
        let checked = table::ticked(&task.plan.checklist, view);
        let request = UpkeepRequest::Retire {
            machine: self.machine.clone(),
            task: self.task.clone(),
        };
        let retire = t!("key.retire");
        let question = t!("task.retire_question");
        vec![
            match checked.len() == task.plan.checklist.len() {
                true => Command::enter(t!("key.mark_done"), done_form(&task.plan, checked)),
                false => Command::enter(t!("key.tick"), Action::Tick),
            },
            tasks::define(Some(task), view),
            Command::new(
                'd',
                &retire,
                Form::confirm(&retire, question, move || {
                    Action::ask_then(request.clone(), |_: &Done, _| Action::Back)
                }),
            ),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let Some(due @ Due { task, .. }) = self.due(view) else {
            return;
        };
        let plan = &task.plan;
        let marks = [
            (plan.critical, t!("task.critical")),
            (plan.power_off, t!("sop.needs_lock")),
            (plan.added, t!("sop.added")),
        ];
        let mut document = Document::default();
        document.facts([
            (t!("field.task"), plan.title.to_string()),
            (t!("field.state"), due.status.label().to_string()),
            (t!("field.every"), plan.schedule.to_string()),
            (t!("field.due"), or_empty(due.due_on)),
            (
                t!("meter.title"),
                due.meters
                    .iter()
                    .map(|meter| meter.describe())
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
            (t!("task.forecast"), or_empty(due.forecast_on)),
            (
                t!("task.last_done"),
                or_empty(task.last_done.as_ref().map(|(date, _)| date)),
            ),
            (
                t!("field.note"),
                marks
                    .into_iter()
                    .filter_map(|(set, mark)| set.then_some(mark))
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
        ]);
        if !plan.checklist.is_empty() {
            document.heading(t!("field.checklist"));
        }
        canvas.put_document(&mut area, &document);
        canvas.checklist(area, &plan.checklist, view);
    }
}
