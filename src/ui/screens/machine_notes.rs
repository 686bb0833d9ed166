//! What somebody should know of a machine, for its panel and the overview.

use crate::config::Machine;
use crate::domain::maintenance::{Due, Status};
use crate::domain::sop::Run;
use crate::station::interlock::Block;
use crate::ui::canvas::Note;
use crate::ui::prelude::*;

/// The most pressing come first.
pub fn machine_notes(machine: &Machine, view: &View<'_>) -> Vec<Note> {
    let id = &machine.id;
    let open_items = view.open_items;
    let mut notes = Vec::new();
    for lock in open_items.locks_on(id) {
        let words = Block::Locked(lock.clone()).describe();
        notes.push((Tone::Alarm, words.to_string()));
    }
    for fault in open_items.faults_on(id).filter(|fault| fault.is_active()) {
        let name = view.shop.catalogue.name(&fault.occurrence.full_code());
        notes.push((Tone::Alarm, format!("▲ {} {name}", fault.tag())));
    }
    for views in view.machine_views {
        notes.extend(views.notes(machine, view));
    }
    for open in open_items
        .runs
        .iter()
        .filter(|open| open.run.machine == *id)
    {
        notes.push(run_note(&open.run));
    }
    for due in open_items.dues_on(id).filter(|due| due.status > Status::Ok) {
        notes.push(due_note(due));
    }
    for order in open_items
        .orders
        .iter()
        .filter(|order| order.machine == *id)
    {
        let number = t!("order.title", id = order.id);
        notes.push((Tone::Plain, format!("{number}: {}", order.title)));
    }
    notes
}

fn run_note(run: &Run) -> Note {
    let progress = run.progress();
    let state = run.state.label();
    let words = format!("▶ {}, {progress}, {state} ({})", run.title, run.operator);
    (Tone::Plain, words)
}

fn due_note(due: &Due) -> Note {
    let tone = if due.blocks_jobs() {
        Tone::Alarm
    } else if due.status > Status::DueSoon {
        Tone::Warning
    } else {
        Tone::Quiet
    };
    let words = format!("{}: {}", due.status.label(), due.task.plan.title);
    (tone, words)
}
