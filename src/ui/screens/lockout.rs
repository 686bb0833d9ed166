//! Locking machines out, and taking locks off.

use std::rc::Rc;

use crate::base::ids::MachineId;
use crate::domain::people::Lock;
use crate::station::{Done, PeopleRequest};
use crate::ui::prelude::*;

/// Every lock in the shop.
pub struct LocksPage;

/// Places the user's lock, and goes on with `then`.
pub fn place_form(machine: &MachineId, view: &View<'_>, then: Rc<dyn Fn() -> Action>) -> Form {
    let title = format!("{}: {}", t!("lock.place"), view.shop.machine_name(machine));
    let machine = machine.clone();
    let reason = Field::blank(t!("field.reason"));
    Form::new(title, [reason], move |[reason], _| {
        let request = PeopleRequest::Lock {
            machine: machine.clone(),
            reason: reason.text(),
        };
        let then = then.clone();
        // Inside `All`, so that this form closes before any request that follows is sent.
        let on_done = move |_: &Done, _: &View<'_>| Action::All(vec![then()]);
        Ok(Action::ask_then(request, on_done))
    })
}

/// Locks the selected machine out.
pub fn place_command(view: &View<'_>) -> Command {
    let form = place_form(&view.machine.id, view, Rc::new(|| Action::NOTHING));
    Command::new('l', t!("lock.place"), form)
}

/// Removing somebody else's lock takes a reason.
pub fn remove_form(lock: &Lock, view: &View<'_>) -> Form {
    let machine = lock.machine.clone();
    let holder = lock.holder.clone();
    let request = move |reason: String| PeopleRequest::Unlock {
        machine: machine.clone(),
        holder: Some(holder.clone()),
        reason,
    };
    let title = t!("lock.remove");
    let question = t!("lock.all_clear");
    if view.is_user(&lock.holder) {
        Form::confirm(title, question, move || Action::ask(request(String::new())))
    } else {
        Form::single_field(title, t!("field.reason"), request)
            .with_paragraph(Tone::Warning, lock.describe())
            .with_paragraph(Tone::Plain, question)
    }
}

impl Page for LocksPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.lockout")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(lock) = view.chosen(&view.open_items.locks) {
            commands.push(Command::enter(t!("lock.remove"), remove_form(lock, view)));
        }
        commands.push(place_command(view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let listing = listing(&view.open_items.locks, view.render_context());
        canvas.list(area, &listing, &t!("lock.no_locks"));
    }
}
