//! The step of a procedure at which the program runs.

use super::program::{self, loaded};
use super::{controller, manual};
use crate::base::{clock, input};
use crate::documents::lists::Listed;
use crate::domain::readings::Channel;
use crate::machines::lathe::driver::{Controller, Override, Phase};
use crate::machines::lathe::report;
use crate::machines::lathe::rules::restart::Approach;
use crate::machines::lathe::service::jobs::{Loaded, Start};
use crate::machines::lathe::service::{LatheQuery, LatheRequest};
use crate::records::OpenRun;
use crate::records::machines::job::{Ending, Job};
use crate::ui::prelude::*;
use crate::ui::widgets::panel;

pub fn hold_or_resume(view: &View<'_>) -> Command {
    match controller(view).held {
        true => Command::new('g', t!("key.resume"), view.ask(LatheRequest::Resume)),
        false => Command::new('w', t!("job.hold"), view.ask(LatheRequest::Hold)),
    }
}

pub fn overrides(view: &View<'_>) -> Vec<Command> {
    let rapid = match controller(view).overrides.map(|[_, rapid, _]| rapid as u8) {
        Some(50) => Override::RapidQuarter,
        Some(25) => Override::RapidNormal,
        _ => Override::RapidHalf,
    };
    let keys = [
        ('+', Override::FeedUp),
        ('-', Override::FeedDown),
        ('=', Override::FeedNormal),
        ('>', Override::SpindleUp),
        ('<', Override::SpindleDown),
        ('*', Override::SpindleNormal),
        ('/', rapid),
    ];
    keys.map(|(key, change)| Command::new(key, "", view.ask(LatheRequest::Override(change))))
        .into()
}

pub fn override_words(controller: &Controller) -> String {
    let [feed, rapid, spindle] = controller.overrides.unwrap_or([100.0; 3]);
    format!("F {feed}% +-=  S {spindle}% ><*  G0 {rapid}% /")
}

/// Shows the lines that lead back into the program, and makes the request only when they are agreed to.
fn with_approach(
    from_line: Option<u32>,
    request: impl Fn(Vec<String>) -> LatheRequest + Clone + 'static,
    view: &View<'_>,
) -> Action {
    let machine = view.machine.id.clone();
    Action::ask_then(
        LatheQuery::Approach {
            machine: machine.clone(),
            from_line,
        },
        move |approach: &Approach, _| {
            let (machine, request, lines) =
                (machine.clone(), request.clone(), approach.lines.clone());
            let go = move || Action::ask((machine.clone(), request(lines.clone())));
            let form = Form::confirm(t!("job.title"), t!("job.approach"), go);
            let form = approach.lines.iter().fold(form, |form, line| {
                form.with_paragraph(Tone::Plain, format!("  {line}"))
            });
            form.with_paragraph(Tone::Warning, t!("job.way_clear"))
                .into()
        },
    )
}

fn start(loaded: &Loaded, view: &View<'_>) -> Command {
    let checked = &loaded.checked;
    let start = Start {
        sha256: checked.sha256.clone(),
        ..Start::default()
    };

    let time = clock::span(checked.program.seconds().ceil() as i64);
    let form = view
        .confirm(
            t!("key.start"),
            format!("{}, {time}", checked.name()),
            LatheRequest::Start(start),
        )
        .with_paragraph(report::tone(checked), checked.report.verdict())
        .with_paragraph(Tone::Warning, t!("lathe.chuck_key"));
    Command::new('g', t!("key.start"), form)
}

fn restart(loaded: &Loaded, last: Option<&Job>) -> Command {
    let closing = last
        .and_then(|job| job.closing)
        .filter(|closing| closing.ending != Ending::Completed);
    let (title, sha256) = (t!("job.from_line"), loaded.checked.sha256.clone());
    let field = Field::filled(
        t!("field.line"),
        or_empty(closing.and_then(|closing| closing.line)),
    );
    let form = Form::new(&title, [field], move |[line], view| {
        let (line, sha256) = (line.read(input::whole)?, sha256.clone());
        let request = move |agreed| {
            LatheRequest::Start(Start {
                sha256: sha256.clone(),
                restart: Some((line, agreed)),
                skip_checklist: None,
            })
        };
        Ok(with_approach(Some(line), request, view))
    });
    Command::new('l', title, form)
}

fn last_job<'a>(open: &OpenRun, view: &View<'a>) -> Option<&'a Job> {
    view.open_items
        .last_jobs
        .get(&open.run.machine)
        .filter(|job| job.setup.run == open.run.id)
}

pub fn commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let mut commands = match (controller(view).job.map(|job| job.phase), loaded(view)) {
        (Some(Phase::Cutting), _) => vec![hold_or_resume(view)],
        (Some(Phase::ToolChange { .. }), _) => {
            vec![
                Command::new(
                    'g',
                    t!("key.go_on"),
                    with_approach(None, LatheRequest::Continue, view),
                ),
                manual::open(),
            ]
        }
        (Some(Phase::Stopping), _) => Vec::new(),
        (None, Some(loaded)) => vec![
            start(loaded, view),
            restart(loaded, last_job(open, view)),
            manual::open(),
            program::choose(KeyCode::Char('e')),
        ],
        (None, None) => vec![program::choose(KeyCode::Char('e')), manual::open()],
    };
    commands.extend(overrides(view));
    commands
}

pub fn draw(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let Some(readings) = view.links.readings(&open.run.machine) else {
        return;
    };
    let controller = controller(view);
    canvas.doubts(&mut area, &readings);
    let position = ["x_mm", "z_mm"].map(|name| panel::reading(&Channel::new(name), &readings));
    canvas.paragraph(
        &mut area,
        position[0].0,
        format!("{}   {}", position[0].1, position[1].1),
    );
    let Some((progress, loaded)) = controller.job.zip(loaded(view)) else {
        if let Some(job) = last_job(open, view) {
            let words = format!(
                "{} {}: {}",
                t!("job.title"),
                job.setup.id,
                report::outcome(job)
            );
            canvas.paragraph(&mut area, Listed::tone(job, view.render_context()), words);
        }
        return program::draw_brief(view, canvas, area);
    };
    let (percent, left) = (
        (progress.share * 100.0).floor(),
        clock::span(progress.seconds_left.ceil() as i64),
    );
    canvas.paragraph(
        &mut area,
        Tone::Plain,
        t!(
            "job.progress",
            percent = percent,
            line = progress.line,
            left = left
        ),
    );
    let filled = (progress.share * f64::from(area.width)) as usize;
    let bar: String = (0..area.width.into())
        .map(|cell: usize| if cell < filled { '█' } else { '·' })
        .collect();
    canvas.paragraph(&mut area, Tone::Plain, bar);
    let program = &loaded.checked.program;
    let (tone, words) = match progress.phase {
        Phase::Stopping => (Tone::Warning, t!("lathe.stopping")),
        Phase::ToolChange { tool, .. } => (
            Tone::Warning,
            format!(
                "{} {}",
                t!("job.change_tool", tool = tool),
                t!("job.after_tool")
            ),
        ),
        Phase::Cutting if controller.held => (Tone::Warning, t!("job.held")),
        Phase::Cutting => (
            Tone::Quiet,
            program.code(program.index_of(progress.line)).to_owned(),
        ),
    };
    canvas.paragraph(&mut area, tone, words);
    canvas.paragraph(&mut area, Tone::Quiet, override_words(&controller));
    program::draw_preview(loaded, view, canvas, area);
}
