//! One work order, with everything that was done on it.

use super::lists::when;
use super::{Document, Listing, RenderContext, Tone, or_empty};
use crate::base::clock;
use crate::domain::maintenance::Order;
use crate::domain::maintenance::order::OrderLine;

pub fn document(order: &Order, render: RenderContext<'_>) -> Document {
    let mut document = Document::new(t!("order.title", id = order.id));
    document.facts([
        (t!("field.title"), order.title.to_string()),
        (
            t!("field.machine"),
            render.shop.machine_name(&order.machine).to_string(),
        ),
        (t!("field.state"), order.state_label()),
        (
            t!("order.opened"),
            format!("{} {}", clock::minute(order.opened.at), order.opened.by),
        ),
        (t!("field.assignee"), or_empty(order.assignee())),
        (
            t!("order.do_time"),
            or_empty((order.minutes() > 0).then(|| clock::span(order.minutes() as i64 * 60))),
        ),
    ]);
    let row = |line: &OrderLine| {
        let what = line.change.describe();
        let (tone, what) = line
            .withdrawn
            .as_ref()
            .map_or((Tone::Plain, what.clone()), |reason| {
                (
                    Tone::Quiet,
                    t!("history.struck", reason = reason, text = what),
                )
            });
        (
            tone,
            vec![when(line.stamp.at, render), line.stamp.by.clone(), what],
        )
    };
    let headings = vec![t!("field.time"), t!("field.by"), t!("field.what")];
    document.table(
        t!("history.title"),
        Listing {
            headings,
            rows: order.lines.iter().map(row).collect(),
        },
    );
    document
}
