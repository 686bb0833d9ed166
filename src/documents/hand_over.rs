//! The summary that one shift leaves for the next.

use super::lists::listing;
use super::{Document, RenderContext, Tone};
use crate::base::clock::minute;
use crate::domain::maintenance::Status;
use crate::records::history::{Entry, Kind, Target};
use crate::station::HandOver;

pub fn document(
    HandOver {
        from,
        to,
        entries,
        open_items,
    }: &HandOver,
    render: RenderContext<'_>,
) -> Document {
    let mut document = Document::new(t!("shift.title"));
    document.paragraph(
        Tone::Quiet,
        t!("sop.between", min = minute(*from), max = minute(*to)),
    );
    let of_kind = |kinds: &[Kind]| {
        listing(
            entries.iter().filter(|entry| kinds.contains(&entry.kind)),
            render,
        )
    };
    let notes = entries
        .iter()
        .filter(|entry| entry.target == Some(Target::Note));
    document.items(
        t!("shift.notes"),
        notes.map(|Entry { text, stamp, .. }| format!("{text} ({})", stamp.by)),
    );
    document.items(
        t!("shift.locks"),
        open_items.locks.iter().map(|lock| {
            format!(
                "{}: {}",
                render.shop.machine_name(&lock.machine),
                lock.describe()
            )
        }),
    );
    document.table(t!("shift.open_faults"), listing(&open_items.faults, render));
    document.table(t!("shift.open_orders"), listing(&open_items.orders, render));
    document.table(
        t!("shift.open_runs"),
        listing(open_items.runs.iter().map(|open| &open.run), render),
    );
    document.table(
        t!("shift.due"),
        listing(
            open_items
                .dues
                .iter()
                .filter(|due| due.status > Status::Ok && !due.task.retired),
            render,
        ),
    );
    document.table(t!("shift.ran"), of_kind(&[Kind::Run, Kind::Machine]));
    document.table(t!("shift.failed"), of_kind(&[Kind::Fault]));
    document.table(t!("shift.upkeep"), of_kind(&[Kind::Upkeep, Kind::Order]));
    document
}
