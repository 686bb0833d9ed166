//! A procedure's text, and the record of one run of it.

use super::{Document, Listing, RenderContext, Tone, or_empty};
use crate::base::clock;
use crate::base::i18n::Text;
use crate::domain::sop::{Procedure, RunEntry, Step, StepKind};
use crate::records::query::RunRecord;

pub fn added_mark(step: &Step) -> String {
    or_empty(step.added.then(|| format!(" [{}]", t!("sop.added"))))
}

/// What stands under a step's text.
pub fn notes(step: &Step) -> Vec<(Tone, String)> {
    let hazard = step
        .hazard
        .iter()
        .map(|hazard| (Tone::Warning, t!("sop.hazard", what = hazard)));
    let ppe = (!step.ppe.is_empty()).then(|| {
        (
            Tone::Plain,
            t!("sop.wear", what = Text::join(&step.ppe, ", ")),
        )
    });
    let hint = step.hint.iter().map(|hint| (Tone::Quiet, hint.to_string()));
    // A tool has its own way of asking for a text.
    let demand = step
        .demand()
        .filter(|_| step.tool.is_none() || step.kind != StepKind::Text);
    hazard
        .chain(ppe)
        .chain(demand.map(|demand| (Tone::Plain, demand)))
        .chain(hint)
        .collect()
}

pub fn procedure(procedure: &Procedure, render: RenderContext<'_>) -> Document {
    let mut document = Document::new(format!(
        "{}: {}",
        render.shop.machine_name(&procedure.machine),
        procedure.title
    ));
    document.paragraph(Tone::Quiet, about(procedure));
    procedure
        .summary
        .iter()
        .for_each(|summary| document.paragraph(Tone::Plain, summary));
    for (number, step) in (1..).zip(&procedure.steps) {
        document.paragraph(
            Tone::Plain,
            format!("{number:>2}. {}{}", step.text, added_mark(step)),
        );
        notes(step).into_iter().for_each(|(tone, note)| {
            document.paragraph(
                if tone == Tone::Plain {
                    Tone::Quiet
                } else {
                    tone
                },
                format!("    {note}"),
            )
        });
    }
    document.items(t!("sop.make_safe"), &procedure.make_safe);
    document
}

pub fn about(procedure: &Procedure) -> String {
    let locked = or_empty(
        procedure
            .power_off
            .then(|| format!(", {}", t!("sop.needs_lock"))),
    );
    t!(
        "sop.about",
        id = procedure.id,
        purpose = procedure.purpose.label(),
        locked = locked,
        revision = procedure.revision()
    )
}

pub fn record(RunRecord { header, entries }: &RunRecord, render: RenderContext<'_>) -> Document {
    let (run, procedure) = (&header.run, &header.procedure);
    let mut document = Document::new(t!("run.record", id = run.id, title = run.title));
    document.facts([
        (
            t!("field.machine"),
            render.shop.machine_name(&run.machine).to_string(),
        ),
        (
            t!("field.procedure"),
            t!("run.revision", id = run.procedure, revision = run.revision),
        ),
        (
            t!("run.began"),
            format!("{} {}", clock::second(run.started.at), run.started.by),
        ),
        (
            t!("run.finished"),
            or_empty((!run.is_open()).then(|| clock::second(run.changed_at))),
        ),
        (t!("field.state"), run.outcome()),
    ]);
    let text = |entry: &RunEntry| {
        format!(
            "{}. {}",
            entry.step + 1,
            or_empty(procedure.steps.get(entry.step).map(|step| &step.text))
        )
    };
    let deviations = entries
        .iter()
        .filter(|entry| entry.run_event.is_deviation());
    document.items(
        t!("run.deviations"),
        deviations.map(|entry| {
            format!(
                "{} {} ({})",
                text(entry),
                entry.run_event.describe(),
                entry.stamp.by
            )
        }),
    );
    let row = |entry: &RunEntry| {
        let same_day = entry.stamp.at.date_naive() == run.started.at.date_naive();
        let time = if same_day {
            entry.stamp.at.format("%H:%M:%S").to_string()
        } else {
            clock::second(entry.stamp.at)
        };
        let tone = if entry.run_event.is_abnormal() {
            Tone::Warning
        } else {
            Tone::Plain
        };
        (
            tone,
            vec![
                time,
                entry.stamp.by.clone(),
                text(entry),
                entry.run_event.describe(),
            ],
        )
    };
    let headings = vec![
        t!("field.time"),
        t!("field.by"),
        t!("field.step"),
        t!("field.result"),
    ];
    document.table(
        t!("run.steps"),
        Listing {
            headings,
            rows: entries.iter().map(row).collect(),
        },
    );
    document
}
