//! Drawing an open run's steps: the present one in full, and the others in a line each.

use ratatui::text::Line;

use crate::base::clock;
use crate::documents;
use crate::domain::sop::{Mark, RunState, Step, StepKind};
use crate::records::OpenRun;
use crate::ui::canvas::{Note, truncated, wrapped};
use crate::ui::prelude::*;
use crate::ui::theme;

pub fn draw(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
    let OpenRun { run, procedure } = open;
    if let RunState::MakingSafe(_) = run.state {
        canvas.document(area, &make_safe_document(open));
        return;
    }
    let mut lines = Vec::new();
    for (step, mark) in procedure.steps.iter().zip(&run.marks) {
        lines.push(summary_line(step, mark.as_ref(), area.width));
    }
    let Some(step) = run.step(procedure).filter(|_| run.cursor < lines.len()) else {
        return;
    };
    let present = present_lines(open, step, view, area.width);
    // The list scrolls so that the present step stands in the middle.
    let rows_above = usize::from(area.height).saturating_sub(present.len()) / 2;
    let first = run.cursor.saturating_sub(rows_above);
    lines.splice(run.cursor..=run.cursor, present);
    canvas.lines(area, lines.into_iter().skip(first));
}

fn summary_line(step: &Step, mark: Option<&Mark>, width: u16) -> Line<'static> {
    let (tone, prefix) = match mark {
        Some(Mark::Done(finding)) if finding.number().is_some() => {
            (Tone::Quiet, format!("✓ {}:", finding.describe()))
        }
        Some(Mark::Done(_)) => (Tone::Quiet, "✓".into()),
        Some(Mark::Failed(_)) => (Tone::Alarm, "✗".into()),
        Some(Mark::Skipped) => (Tone::Warning, "»".into()),
        None => (Tone::Quiet, " ".into()),
    };
    let text = truncated(&format!("{prefix} {}", step.text), width.into());
    Line::styled(text, theme::text(tone))
}

fn present_lines(open: &OpenRun, step: &Step, view: &View<'_>, width: u16) -> Vec<Line<'static>> {
    let text = format!("{}{}", step.text, documents::run::added_mark(step));
    let mut lines = wrapped("▶ ", &text, theme::STRONG, width);
    let mut notes = Vec::from_iter(step_status(open, step, view));
    notes.extend(documents::run::notes(step));
    for (tone, note) in notes {
        lines.extend(wrapped("  ", &note, theme::text(tone), width));
    }
    lines
}

fn waiting(why: String) -> Note {
    (Tone::Warning, t!("run.waiting", why = why))
}

/// Whether the present step can be answered yet, where that depends on the machine or the clock.
fn step_status(open: &OpenRun, step: &Step, view: &View<'_>) -> Option<Note> {
    let run = &open.run;
    if run.state == RunState::Paused {
        return Some((Tone::Warning, run.state.label().as_str().to_uppercase()));
    }
    match &step.kind {
        StepKind::Wait { seconds } => {
            let seconds_left = i64::from(*seconds) - run.waited_seconds(view.now);
            if seconds_left > 0 {
                Some(waiting(clock::span(seconds_left)))
            } else {
                Some((Tone::Plain, format!("✓ {}", t!("run.waited"))))
            }
        }
        StepKind::Live { condition } => {
            let Some(readings) = view.links.readings(&run.machine) else {
                return Some((Tone::Warning, t!("run.check_by_hand")));
            };
            match condition.check(&readings) {
                Ok(evidence) => Some((Tone::Plain, format!("✓ {}", evidence.shown))),
                Err(unmet) => Some(waiting(unmet.to_string())),
            }
        }
        // Digits choose the screen until the field is open.
        StepKind::Number(_) if !is_measured(open, view) => {
            Some((Tone::Warning, t!("run.enter_first")))
        }
        _ => None,
    }
}

fn is_measured(open: &OpenRun, view: &View<'_>) -> bool {
    view.machine_views
        .iter()
        .any(|views| views.measures_answer(open, view))
}

/// The step that failed, if one did, and what must be done now.
fn make_safe_document(open: &OpenRun) -> Document {
    let OpenRun { run, procedure } = open;
    let mut document = Document::default();
    if let Some(step) = procedure.steps.get(run.cursor)
        && let Some(Some(Mark::Failed(finding))) = run.marks.get(run.cursor)
    {
        let failure = format!("✗ {} ({})", step.text, finding.describe());
        document.paragraph(Tone::Alarm, failure);
    }
    document.paragraph(Tone::Alarm, t!("run.make_safe_now"));
    for (index, step) in procedure.make_safe.iter().enumerate() {
        document.paragraph(Tone::Plain, format!("{}. {step}", index + 1));
    }
    document
}
