//! What a fault code means, and the record of one fault.

use super::{Document, RenderContext, Tone, or_empty};
use crate::base::clock::{self, Stamp};
use crate::domain::faults::Explanation;
use crate::records::query::FaultRecord;

const MAX_EARLIER_FIXES: usize = 3;

/// A code's meaning, causes and remedies.
pub fn explanation(explanation: &Explanation) -> Document {
    let title = format!("{} {}", explanation.full_code(), explanation.name);
    let mut document = Document::new(title);
    document.paragraph(Tone::Plain, &explanation.meaning);
    document.items(t!("fault.causes"), &explanation.causes);
    document.items(t!("fault.remedies"), &explanation.remedies);
    document.items(t!("fault.clearing"), [&explanation.clearing]);
    document
}

/// The fixes that have most often cleared this code on this machine.
pub fn worked_before(record: &FaultRecord) -> impl Iterator<Item = String> {
    record
        .worked_before
        .iter()
        .take(MAX_EARLIER_FIXES)
        .map(|(fix, count)| format!("{fix} (×{count})"))
}

fn stamp_text(stamp: &Stamp) -> String {
    format!("{} {}", clock::second(stamp.at), stamp.by)
}

/// One fault, and what was going on when it was raised.
pub fn record(record: &FaultRecord, render: RenderContext<'_>) -> Document {
    let FaultRecord { fault, context, .. } = record;
    let occurrence = &fault.occurrence;
    let name = render.shop.catalogue.name(&occurrence.full_code());
    let machine = render.shop.machine_name(&occurrence.machine);
    let state = fault.state(render.now).label();
    let repeats = (fault.count > 1).then_some(fault.count);
    let returned = fault.returned_at.map(clock::second);
    let acknowledged = fault.acknowledged.as_ref().map(stamp_text);
    let readings: Vec<String> = context
        .values
        .iter()
        .map(|(channel, value)| format!("{} {}", channel.label(), channel.with_unit(*value)))
        .collect();
    let fix = match &fault.fix {
        Some((fix, stamp)) => format!("{} ({})", fix.what, stamp.by),
        None => String::new(),
    };

    let mut document = Document::new(format!("{} {name}", fault.tag()));
    document.facts([
        (t!("field.machine"), machine.to_string()),
        (t!("field.state"), state.to_string()),
        (
            t!("field.priority"),
            occurrence.priority.label().to_string(),
        ),
        (t!("fault.raised_at"), stamp_text(&fault.raised)),
        (t!("stats.count"), or_empty(repeats)),
        (t!("fault.returned_at"), or_empty(returned)),
        (t!("fault.seen_at"), or_empty(acknowledged)),
        (t!("field.note"), or_empty(occurrence.note.as_ref())),
        (t!("field.operator"), or_empty(context.operator.as_ref())),
        (t!("field.step"), or_empty(context.step.as_ref())),
        (t!("fault.readings"), readings.join(", ")),
        (t!("field.fixed_by"), fix),
        (t!("fault.withdrawn"), or_empty(fault.withdrawn.as_ref())),
    ]);
    document.items(t!("fault.worked_before"), worked_before(record));
    document
}
