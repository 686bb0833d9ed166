//! Locking machines out, and taking locks off.

use std::rc::Rc;

use crate::base::ids::MachineId;
use crate::domain::people::Lock;
use crate::station::{Done, PeopleRequest};
use crate::ui::prelude::*;

pub struct Locks;

pub fn place(machine: &MachineId, view: &View<'_>, then: Rc<dyn Fn() -> Action>) -> Form {
    let (title, machine) = (
        format!("{}: {}", t!("lock.place"), view.shop.machine_name(machine)),
        machine.clone(),
    );
    Form::new(
        title,
        [Field::blank(t!("field.reason"))],
        move |[reason], _| {
            let then = then.clone();
            Ok(Action::ask_then(
                PeopleRequest::Lock {
                    machine: machine.clone(),
                    reason: reason.text(),
                },
                move |_: &Done, _| Action::All(vec![then()]),
            ))
        },
    )
}

pub fn remove(lock: &Lock, view: &View<'_>) -> Form {
    let (machine, holder) = (lock.machine.clone(), Some(lock.holder.clone()));
    let request = move |reason: String| PeopleRequest::Unlock {
        machine: machine.clone(),
        holder: holder.clone(),
        reason,
    };
    let question = t!("lock.all_clear");
    match view.is_user(&lock.holder) {
        true => Form::confirm(t!("lock.remove"), question, move || {
            Action::ask(request(String::new()))
        }),
        false => Form::single_field(t!("lock.remove"), t!("field.reason"), request)
            .with_paragraph(Tone::Warning, lock.describe())
            .with_paragraph(Tone::Plain, question),
    }
}

impl Page for Locks {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.lockout")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let removal = view
            .chosen(&view.open_items.locks)
            .map(|lock| Command::enter(t!("lock.remove"), remove(lock, view)));
        removal
            .into_iter()
            .chain([Command::new(
                'l',
                t!("lock.place"),
                place(&view.machine.id, view, Rc::new(|| Action::NOTHING)),
            )])
            .collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.list(
            area,
            &listing(&view.open_items.locks, view.render_context()),
            &t!("lock.no_locks"),
        );
    }
}
