//! A procedure's text, and the record of one run of it.

use super::{Document, Listing, RenderContext, Tone, or_empty};
use crate::base::clock;
use crate::base::i18n::Text;
use crate::domain::sop::{Procedure, RunEntry, Step, StepKind};
use crate::records::query::RunRecord;

/// What follows the text of a step that is marked as added. Empty for any other.
pub fn added_mark(step: &Step) -> String {
    if step.added {
        format!(" [{}]", t!("sop.added"))
    } else {
        String::new()
    }
}

/// The lines under a step's text: its hazard, equipment, expected answer and hint.
pub fn notes(step: &Step) -> Vec<(Tone, String)> {
    let mut notes = Vec::new();
    if let Some(hazard) = &step.hazard {
        notes.push((Tone::Warning, t!("sop.hazard", what = hazard)));
    }
    if !step.ppe.is_empty() {
        let equipment = Text::join(&step.ppe, ", ");
        notes.push((Tone::Plain, t!("sop.wear", what = equipment)));
    }
    let tool_asks_for_text = step.tool.is_some() && step.kind == StepKind::Text;
    if !tool_asks_for_text && let Some(demand) = step.prompt() {
        notes.push((Tone::Plain, demand));
    }
    if let Some(hint) = &step.hint {
        notes.push((Tone::Quiet, hint.to_string()));
    }
    notes
}

/// One line with a procedure's id, purpose and revision.
pub(super) fn about(procedure: &Procedure) -> String {
    let lock_note = if procedure.power_off {
        format!(", {}", t!("sop.needs_lock"))
    } else {
        String::new()
    };
    t!(
        "sop.about",
        id = procedure.id,
        purpose = procedure.purpose.label(),
        locked = lock_note,
        revision = procedure.revision()
    )
}

/// A procedure's steps, for reading.
pub fn procedure(procedure: &Procedure, render: RenderContext<'_>) -> Document {
    let machine = render.shop.machine_name(&procedure.machine);
    let mut document = Document::new(format!("{machine}: {}", procedure.title));
    document.paragraph(Tone::Quiet, about(procedure));
    if let Some(summary) = &procedure.summary {
        document.paragraph(Tone::Plain, summary);
    }
    for (index, step) in procedure.steps.iter().enumerate() {
        let line = format!("{:>2}. {}{}", index + 1, step.text, added_mark(step));
        document.paragraph(Tone::Plain, line);
        for (tone, note) in notes(step) {
            // In a whole procedure only the steps and the hazards stand out.
            let tone = match tone {
                Tone::Plain => Tone::Quiet,
                other => other,
            };
            document.paragraph(tone, format!("    {note}"));
        }
    }
    document.items(t!("sop.make_safe"), &procedure.make_safe);
    document
}

fn numbered_step(entry: &RunEntry, procedure: &Procedure) -> String {
    let text = procedure.steps.get(entry.step).map(|step| &step.text);
    format!("{}. {}", entry.step + 1, or_empty(text))
}

fn deviations(record: &RunRecord) -> Vec<String> {
    let mut deviations = Vec::new();
    for entry in &record.entries {
        if entry.run_event.is_deviation() {
            let step = numbered_step(entry, &record.header.procedure);
            let result = entry.run_event.describe();
            deviations.push(format!("{step} {result} ({})", entry.stamp.by));
        }
    }
    deviations
}

fn step_log(record: &RunRecord) -> Listing {
    let headings = vec![
        t!("field.time"),
        t!("field.by"),
        t!("field.step"),
        t!("field.result"),
    ];
    let first_day = record.header.run.started.at.date_naive();
    let mut rows = Vec::new();
    for entry in &record.entries {
        let time = if entry.stamp.at.date_naive() == first_day {
            entry.stamp.at.format("%H:%M:%S").to_string()
        } else {
            clock::second(entry.stamp.at)
        };
        let tone = if entry.run_event.is_abnormal() {
            Tone::Warning
        } else {
            Tone::Plain
        };
        let cells = vec![
            time,
            entry.stamp.by.clone(),
            numbered_step(entry, &record.header.procedure),
            entry.run_event.describe(),
        ];
        rows.push((tone, cells));
    }
    Listing { headings, rows }
}

/// Who did each step of one run, when, and with what result.
pub fn record(record: &RunRecord, render: RenderContext<'_>) -> Document {
    let run = &record.header.run;
    let machine = render.shop.machine_name(&run.machine);
    let procedure = t!("run.revision", id = run.procedure, revision = run.revision);
    let started = format!("{} {}", clock::second(run.started.at), run.started.by);
    let finished = if run.is_open() {
        String::new()
    } else {
        clock::second(run.changed_at)
    };
    let mut document = Document::new(t!("run.record", id = run.id, title = run.title));
    document.facts([
        (t!("field.machine"), machine.to_string()),
        (t!("field.procedure"), procedure),
        (t!("run.began"), started),
        (t!("run.finished"), finished),
        (t!("field.state"), run.outcome()),
    ]);
    document.items(t!("run.deviations"), deviations(record));
    document.table(t!("run.steps"), step_log(record));
    document
}
