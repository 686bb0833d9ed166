//! The summary that one shift leaves for the next.

use super::lists::listing;
use super::{Document, RenderContext, Tone};
use crate::base::clock::minute;
use crate::domain::maintenance::{Due, Status};
use crate::domain::sop::Run;
use crate::records::history::{Kind, Target};
use crate::station::HandOver;

pub fn open_runs(summary: &HandOver) -> impl Iterator<Item = &Run> {
    summary.open_items.runs.iter().map(|open| &open.run)
}

/// The tasks that are due soon, due or overdue.
pub fn due_tasks(summary: &HandOver) -> impl Iterator<Item = &Due> {
    let dues = summary.open_items.dues.iter();
    dues.filter(|due| due.status > Status::Ok && !due.task.retired)
}

/// What is still open, and then what happened during the shift.
pub fn document(summary: &HandOver, render: RenderContext<'_>) -> Document {
    let HandOver {
        from,
        to,
        entries,
        open_items,
    } = summary;
    let mut document = Document::new(t!("shift.title"));
    let period = t!("sop.between", min = minute(*from), max = minute(*to));
    document.paragraph(Tone::Quiet, period);

    let notes = entries
        .iter()
        .filter(|entry| entry.target == Some(Target::Note))
        .map(|entry| format!("{} ({})", entry.text, entry.stamp.by));
    document.items(t!("shift.notes"), notes);
    let locks = open_items.locks.iter().map(|lock| {
        let machine = render.shop.machine_name(&lock.machine);
        format!("{machine}: {}", lock.describe())
    });
    document.items(t!("shift.locks"), locks);
    document.table(t!("shift.open_faults"), listing(&open_items.faults, render));
    document.table(t!("shift.open_orders"), listing(&open_items.orders, render));
    document.table(t!("shift.open_runs"), listing(open_runs(summary), render));
    document.table(t!("shift.due"), listing(due_tasks(summary), render));

    let history = |kinds: &[Kind]| {
        let matching = entries.iter().filter(|entry| kinds.contains(&entry.kind));
        listing(matching, render)
    };
    document.table(t!("shift.ran"), history(&[Kind::Run, Kind::Machine]));
    document.table(t!("shift.failed"), history(&[Kind::Fault]));
    document.table(t!("shift.upkeep"), history(&[Kind::Upkeep, Kind::Order]));
    document
}
