//! One work order, with everything that was done on it.

use super::lists::when;
use super::{Document, Listing, RenderContext, Tone, or_empty};
use crate::base::clock;
use crate::domain::maintenance::WorkOrder;

const SECONDS_PER_MINUTE: i64 = 60;

fn history(order: &WorkOrder, render: RenderContext<'_>) -> Listing {
    let headings = vec![t!("field.time"), t!("field.by"), t!("field.what")];
    let mut rows = Vec::new();
    for line in &order.lines {
        let mut tone = Tone::Plain;
        let mut change = line.change.describe();
        if let Some(reason) = &line.withdrawn {
            tone = Tone::Quiet;
            change = t!("history.struck", reason = reason, text = change);
        }
        let cells = vec![when(line.stamp.at, render), line.stamp.by.clone(), change];
        rows.push((tone, cells));
    }
    Listing { headings, rows }
}

pub fn document(order: &WorkOrder, render: RenderContext<'_>) -> Document {
    let machine = render.shop.machine_name(&order.machine);
    let opened = format!("{} {}", clock::minute(order.opened.at), order.opened.by);
    let time_spent = match order.minutes() {
        0 => String::new(),
        minutes => clock::span(minutes as i64 * SECONDS_PER_MINUTE),
    };
    let mut document = Document::new(t!("order.title", id = order.id));
    document.facts([
        (t!("field.title"), order.title.to_string()),
        (t!("field.machine"), machine.to_string()),
        (t!("field.state"), order.state_label()),
        (t!("order.opened"), opened),
        (t!("field.assignee"), or_empty(order.assignee())),
        (t!("order.do_time"), time_spent),
    ]);
    document.table(t!("history.title"), history(order, render));
    document
}
