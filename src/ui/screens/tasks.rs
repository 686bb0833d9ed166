//! What maintenance is due, and making and changing its schedules.

use super::files::Picker;
use super::import;
use super::task::TaskPage;
use crate::base::input;
use crate::documents::{calendar, exports};
use crate::domain::maintenance::{Basis, Due, Meter, Schedule, Task, TaskPlan, dates};
use crate::station::UpkeepRequest;
use crate::ui::export;
use crate::ui::prelude::*;

pub struct Tasks;

fn current<'a>(view: &View<'a>) -> impl Iterator<Item = &'a Due> + use<'a> {
    view.open_items.dues.iter().filter(|due| !due.task.retired)
}

/// A new task if there is no old one.
pub fn define(old: Option<&Task>, view: &View<'_>) -> Command {
    let plan = old.map_or_else(
        || TaskPlan::new(view.machine.id.clone(), "", Schedule::default()),
        |task| task.plan.clone(),
    );
    let fields = [
        old.map_or_else(
            || Field::machine(view),
            |_| {
                Field::choice(
                    t!("field.machine"),
                    [view.shop.machine_name(&plan.machine)],
                    0,
                )
            },
        ),
        Field::filled(t!("field.task"), &plan.title),
        Field::filled(t!("field.every"), &plan.schedule).hint(t!("task.every_hint")),
        Field::filled(
            t!("field.from"),
            old.map_or(view.open_items.today, |task| task.anchor),
        )
        .hint(t!("task.from_hint")),
        Field::flag(t!("field.floating"), plan.basis == Basis::Floating)
            .hint(t!("task.floating_hint")),
        Field::flag(t!("field.critical"), plan.critical).hint(t!("task.critical_hint")),
        Field::flag(t!("field.power_off"), plan.power_off).hint(t!("task.power_off_hint")),
        Field::filled(t!("field.checklist"), Text::join(&plan.checklist, " | "))
            .hint(t!("ui.items_hint")),
    ];
    let is_new = old.is_none();
    let (key, label) = if is_new {
        ('n', t!("key.new_task"))
    } else {
        ('e', t!("key.edit"))
    };
    let form = Form::new(
        &label,
        fields,
        move |[
            machine,
            title,
            every,
            from,
            floating,
            critical,
            power_off,
            checklist,
        ],
              view| {
            let changed = TaskPlan {
                title: plan.known_words(&title.text()),
                schedule: every.read(Schedule::parse)?,
                basis: Basis::floating_if(floating.is_on()),
                critical: critical.is_on(),
                power_off: power_off.is_on(),
                checklist: input::items(&checklist.text())
                    .iter()
                    .map(|item| plan.known_words(item))
                    .collect(),
                ..plan.clone()
            };
            let from = from.optional(dates::parse)?;
            Ok(Action::ask(match is_new {
                true => UpkeepRequest::Add {
                    plan: TaskPlan {
                        machine: machine.machine_id(view),
                        name: title.text(),
                        ..changed
                    },
                    from,
                },
                false => UpkeepRequest::Edit {
                    plan: changed,
                    from,
                },
            }))
        },
    );
    Command::new(key, label, form)
}

fn add_usage(view: &View<'_>) -> Command {
    let fields = [
        Field::machine(view),
        Field::choice(t!("meter.title"), Meter::ALL.map(Meter::label), 0),
        Field::blank(t!("field.add")),
    ];
    let form = Form::new(
        t!("meter.title"),
        fields,
        |[machine, meter, amount], view| {
            Ok(Action::ask(UpkeepRequest::AddUsage {
                machine: machine.machine_id(view),
                meter: Meter::ALL[meter.index()],
                amount: amount.read(input::amount)?,
            }))
        },
    );
    Command::new('t', t!("meter.title"), form)
}

pub fn export_all() -> Command {
    export::command(&["xlsx", "csv", "ics"], |ending, view| match ending {
        "ics" => export::text(
            "due",
            ending,
            calendar::icalendar(&view.open_items.dues, view.render_context()),
            view,
        ),
        _ => export::tables(
            "schedules",
            ending,
            vec![
                exports::table(current(view).map(|due| &due.task), view.render_context()),
                exports::table(current(view), view.render_context()),
            ],
            view,
        ),
    })
}

impl Page for Tasks {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.tasks")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(Due { task, .. }) = view.chosen(current(view)) {
            commands.push(Command::enter(
                t!("key.do_task"),
                Action::open(TaskPage::of(&task.plan)),
            ));
            commands.push(define(Some(task), view));
        }
        let picker = Picker::browse(view, import::ENDINGS, import::preview);
        commands.extend([
            define(None, view),
            add_usage(view),
            Command::new('i', t!("key.import"), picker),
            export_all(),
        ]);
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.list(
            area,
            &listing(current(view), view.render_context()),
            &t!("task.none"),
        );
    }
}
