//! What maintenance is due.

use super::files::Picker;
use super::task::TaskPage;
use super::{import, task_form};
use crate::base::input;
use crate::documents::{calendar, exports};
use crate::domain::maintenance::{Due, Meter};
use crate::station::UpkeepRequest;
use crate::ui::export;
use crate::ui::prelude::*;

/// Every machine's tasks.
pub struct TasksPage;

/// Of the tasks that have not been retired.
pub fn active_dues<'a>(view: &View<'a>) -> impl Iterator<Item = &'a Due> + use<'a> {
    view.open_items.dues.iter().filter(|due| !due.task.retired)
}

/// Adds use that no link has measured to a machine's meter.
fn usage_form(view: &View<'_>) -> Form {
    let fields = [
        Field::machine(view),
        Field::choice(t!("meter.title"), Meter::ALL.map(Meter::label), 0),
        Field::blank(t!("field.add")),
    ];
    Form::new(t!("meter.title"), fields, |fields, view| {
        let [machine, meter, amount] = fields;
        Ok(Action::ask(UpkeepRequest::AddUsage {
            machine: machine.machine_id(view),
            meter: Meter::ALL[meter.index()],
            amount: amount.read(input::amount)?,
        }))
    })
}

/// Exports the schedules as tables, or their dates as a calendar.
pub fn export_command() -> Command {
    export::command(&["xlsx", "csv", "ics"], |extension, view| {
        let render = view.render_context();
        if extension == "ics" {
            let calendar = calendar::icalendar(&view.open_items.dues, render);
            return export::text("due", extension, calendar, view);
        }
        let tables = vec![
            exports::table(active_dues(view).map(|due| &due.task), render),
            exports::table(active_dues(view), render),
        ];
        export::tables("schedules", extension, tables, view)
    })
}

impl Page for TasksPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.tasks")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(due) = view.chosen(active_dues(view)) {
            let open = Action::open(TaskPage::of(&due.task.plan));
            commands.push(Command::enter(t!("key.do_task"), open));
            commands.push(task_form::edit_command(&due.task, view));
        }
        let import = Picker::browse(view, import::EXTENSIONS, import::preview);
        commands.extend([
            task_form::add_command(view),
            Command::form('t', usage_form(view)),
            Command::new('i', t!("key.import"), import),
            export_command(),
        ]);
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let listing = listing(active_dues(view), view.render_context());
        canvas.list(area, &listing, &t!("task.none"));
    }
}
