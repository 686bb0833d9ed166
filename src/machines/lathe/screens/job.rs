//! The step of a procedure at which the program runs.

use super::program::{self, loaded_program};
use super::{controller, manual, overrides};
use crate::base::input;
use crate::documents::lists::Listed;
use crate::domain::readings::{Channel, Readings};
use crate::machines::lathe::driver::{ControllerState, Phase, Progress, channels};
use crate::machines::lathe::report;
use crate::machines::lathe::rules::check::CheckedProgram;
use crate::machines::lathe::rules::program::Program;
use crate::machines::lathe::rules::restart::Approach;
use crate::machines::lathe::rules::{X, Z};
use crate::machines::lathe::service::jobs::{Restart, Start};
use crate::machines::lathe::service::{LatheQuery, LatheRequest, ManualRequest};
use crate::records::OpenRun;
use crate::records::machines::job::{Ending, Job};
use crate::station::Done;
use crate::ui::prelude::*;
use crate::ui::widgets::panel;

/// More would push the question off a small screen.
const WARNINGS_SHOWN_AT_START: usize = 3;

pub fn commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let controller = controller(view);
    let choose_program = program::choose(KeyCode::Char('e'));
    let mut commands = match (controller.phase(), loaded_program(view)) {
        (Some(Phase::Cutting), _) if controller.held => vec![resume(view), back_off(view)],
        (Some(Phase::Cutting), _) => vec![hold(view)],
        (Some(Phase::Paused { .. }), _) => vec![continue_job(view), manual::open()],
        (Some(Phase::Stopping), _) => Vec::new(),
        (None, Some(loaded)) => vec![
            start(&loaded.checked, view),
            restart(&loaded.checked, last_job(open, view)),
            manual::open(),
            choose_program,
        ],
        (None, None) => vec![choose_program, manual::open()],
    };
    commands.extend(overrides::commands(view));
    commands
}

fn hold(view: &View<'_>) -> Command {
    Command::new('w', t!("job.hold"), view.ask(LatheRequest::Hold))
}

pub fn resume(view: &View<'_>) -> Command {
    Command::new('g', t!("key.resume"), view.ask(ManualRequest::Resume))
}

fn back_off(view: &View<'_>) -> Command {
    let request = (view.machine.id.clone(), LatheRequest::BackOff);
    let action = Action::ask_then(request, |_: &Done, _| manual::open().action);
    Command::new('j', t!("job.back_off"), action)
}

fn continue_job(view: &View<'_>) -> Command {
    let action = confirm_approach(None, LatheRequest::Continue, view);
    Command::new('g', t!("key.go_on"), action)
}

fn start(checked: &CheckedProgram, view: &View<'_>) -> Command {
    let start = Start {
        sha256: checked.sha256.clone(),
        ..Start::default()
    };
    let time = report::time_text(checked.program.estimated_time());
    let question = format!("{}, {time}", checked.name());
    let mut form = view
        .confirm(t!("key.start"), question, LatheRequest::Start(start))
        .with_paragraph(report::check_tone(checked), checked.report.summary());
    let worst = checked.report.worst(WARNINGS_SHOWN_AT_START);
    for finding in &worst {
        form = form.with_paragraph(Tone::Plain, report::finding_text(finding));
    }
    let unseen = checked.report.errors + checked.report.warnings - worst.len();
    if unseen > 0 {
        form = form.with_paragraph(Tone::Quiet, t!("job.more_warnings", n = unseen));
    }
    let form = form.with_paragraph(Tone::Warning, t!("lathe.chuck_key"));
    Command::new('g', t!("key.start"), form)
}

/// It offers the line at which the last job broke off.
fn restart(checked: &CheckedProgram, last_job: Option<&Job>) -> Command {
    let offered_line = match last_job.and_then(|job| job.closing) {
        Some(closing) if closing.ending != Ending::Completed => closing.line,
        _ => None,
    };
    let title = t!("job.from_line");
    let field = Field::filled(t!("field.line"), or_empty(offered_line));
    let sha256 = checked.sha256.clone();
    let form = Form::new(&title, [field], move |[line], view| {
        let line = line.read(input::whole)?;
        let sha256 = sha256.clone();
        let request = move |agreed| {
            LatheRequest::Start(Start {
                sha256: sha256.clone(),
                restart: Some(Restart { line, agreed }),
                ..Start::default()
            })
        };
        Ok(confirm_approach(Some(line), request, view))
    });
    Command::new('l', title, form)
}

/// Shows the lines that lead back into the program, and makes the request only when they are agreed to.
fn confirm_approach(
    from_line: Option<u32>,
    request: impl Fn(Vec<String>) -> LatheRequest + 'static,
    view: &View<'_>,
) -> Action {
    let machine = view.machine.id.clone();
    let query = LatheQuery::Approach {
        machine: machine.clone(),
        from_line,
    };
    Action::ask_then(query, move |approach: &Approach, _| {
        let agreed = (machine.clone(), request(approach.lines.clone()));
        let send = move || Action::ask(agreed.clone());
        let mut form = Form::confirm(t!("job.title"), t!("job.way_back"), send);
        for step in &approach.steps {
            form = form.with_paragraph(Tone::Plain, format!("- {step}"));
        }
        if approach.steps.is_empty() {
            form = form.with_paragraph(Tone::Plain, t!("job.step_none"));
        }
        form.with_paragraph(Tone::Quiet, approach.lines.join("  "))
            .with_paragraph(Tone::Warning, t!("job.way_clear"))
            .into()
    })
}

fn last_job<'a>(open: &OpenRun, view: &View<'a>) -> Option<&'a Job> {
    let job = view.open_items.last_jobs.get(&open.run.machine)?;
    (job.setup.run == open.run.id).then_some(job)
}

pub fn draw(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let Some(readings) = view.links.readings(&open.run.machine) else {
        return;
    };
    canvas.reading_warnings(&mut area, &readings);
    draw_position(&readings, canvas, &mut area);
    let controller = controller(view);
    if let Some(progress) = &controller.job
        && let Some(loaded) = loaded_program(view)
    {
        draw_progress(progress, canvas, &mut area);
        let (tone, activity) = activity(&controller, progress, &loaded.checked.program);
        canvas.paragraph(&mut area, tone, activity);
        canvas.paragraph(&mut area, Tone::Quiet, overrides::legend(&controller));
        program::draw_preview(loaded, view, canvas, area);
        return;
    }
    if let Some(job) = last_job(open, view) {
        let title = t!("job.title");
        let outcome = format!("{title} {}: {}", job.setup.id, report::outcome(job));
        canvas.paragraph(&mut area, job.tone(view.render_context()), outcome);
    }
    program::draw_summary(view, canvas, area);
}

fn draw_position(readings: &Readings, canvas: &mut Canvas<'_>, area: &mut Rect) {
    let (tone, x) = panel::reading(&Channel::new(channels::WORK[X]), readings);
    let (_, z) = panel::reading(&Channel::new(channels::WORK[Z]), readings);
    canvas.paragraph(area, tone, format!("{x}   {z}"));
}

fn draw_progress(progress: &Progress, canvas: &mut Canvas<'_>, area: &mut Rect) {
    canvas.paragraph(area, Tone::Plain, report::progress_text(progress));
    let width = usize::from(area.width);
    let filled = ((progress.fraction_done * width as f64) as usize).min(width);
    let bar = "█".repeat(filled) + &"·".repeat(width - filled);
    canvas.paragraph(area, Tone::Plain, bar);
}

/// The line that is being cut, or why none is.
fn activity(
    controller: &ControllerState,
    progress: &Progress,
    program: &Program,
) -> (Tone, String) {
    match progress.phase {
        Phase::Stopping => (Tone::Warning, t!("lathe.stopping")),
        Phase::Paused { tool, .. } => {
            let why = report::pause_text(tool);
            (Tone::Warning, format!("{why} {}", t!("job.pause_keys")))
        }
        Phase::Cutting if controller.held => (
            Tone::Warning,
            format!("{} {}", t!("job.held"), t!("job.held_keys")),
        ),
        Phase::Cutting => {
            let code = program.code(program.index_of(progress.line));
            (Tone::Quiet, code.to_owned())
        }
    }
}
