//! What a code means, and the story of one fault.

use super::{Document, RenderContext, Tone, or_empty};
use crate::base::clock;
use crate::domain::faults::Explanation;
use crate::records::query::FaultRecord;

pub fn explanation(explanation: &Explanation) -> Document {
    let mut document = Document::new(format!("{} {}", explanation.code, explanation.name));
    document.paragraph(Tone::Plain, &explanation.meaning);
    document.items(t!("fault.causes"), &explanation.causes);
    document.items(t!("fault.remedies"), &explanation.remedies);
    document.items(t!("fault.clearing"), [&explanation.clearing]);
    document
}

pub fn worked_before(record: &FaultRecord) -> impl Iterator<Item = String> {
    record
        .worked_before
        .iter()
        .take(3)
        .map(|(what, count)| format!("{what} (×{count})"))
}

pub fn record(record: &FaultRecord, render: RenderContext<'_>) -> Document {
    let FaultRecord { fault, context, .. } = record;
    let mut document = Document::new(format!(
        "{} {}",
        fault.tag(),
        render.shop.catalogue.name(&fault.occurrence.code)
    ));
    let stamp = |stamp: &clock::Stamp| format!("{} {}", clock::second(stamp.at), stamp.by);
    let values: Vec<String> = context
        .values
        .iter()
        .map(|(channel, value)| format!("{} {}", channel.label(), channel.with_unit(*value)))
        .collect();
    document.facts([
        (
            t!("field.machine"),
            render
                .shop
                .machine_name(&fault.occurrence.machine)
                .to_string(),
        ),
        (
            t!("field.state"),
            fault.state(render.now).label().to_string(),
        ),
        (
            t!("field.priority"),
            fault.occurrence.priority.label().to_string(),
        ),
        (t!("fault.raised_at"), stamp(&fault.raised)),
        (
            t!("stats.count"),
            or_empty((fault.count > 1).then_some(fault.count)),
        ),
        (
            t!("fault.returned_at"),
            or_empty(fault.returned_at.map(clock::second)),
        ),
        (
            t!("fault.seen_at"),
            or_empty(fault.acknowledged.as_ref().map(stamp)),
        ),
        (t!("field.note"), or_empty(fault.occurrence.note.as_ref())),
        (t!("field.operator"), or_empty(context.operator.as_ref())),
        (t!("field.step"), or_empty(context.step.as_ref())),
        (t!("fault.readings"), values.join(", ")),
        (
            t!("field.fixed_by"),
            or_empty(
                fault
                    .fix
                    .as_ref()
                    .map(|(fix, by)| format!("{} ({})", fix.what, by.by)),
            ),
        ),
        (t!("fault.withdrawn"), or_empty(fault.withdrawn.as_ref())),
    ]);
    document.items(t!("fault.worked_before"), worked_before(record));
    document
}
