//! Choosing a program, and seeing its check and its shape.

use super::x_scale;
use crate::base::error::UserError;
use crate::domain::sop::{Answer, Move};
use crate::machines::lathe::live::work_position;
use crate::machines::lathe::report;
use crate::machines::lathe::rules::check::ENDINGS;
use crate::machines::lathe::service::LatheRequest;
use crate::machines::lathe::service::jobs::{Loaded, Programs};
use crate::machines::lathe::tool::Tool;
use crate::records::OpenRun;
use crate::station::Done;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::{procedures, run};

pub struct ProgramPage;

pub fn loaded<'a>(view: &View<'a>) -> Option<&'a Loaded> {
    view.snapshot
        .machine_state
        .get::<Programs>()?
        .0
        .get(&view.machine.id)
        .map(AsRef::as_ref)
}

pub fn choose(key: KeyCode) -> Command {
    let browse = |view: &View<'_>| {
        let take = |path, view: &View<'_>| {
            Action::ask_then(
                (view.machine.id.clone(), LatheRequest::Load(path)),
                |_: &Done, _| Action::Back,
            )
        };
        let last = loaded(view)
            .and_then(|loaded| loaded.checked.path.parent())
            .map(Into::into);
        match last.or_else(|| Some(view.home.programs()).filter(|folder| folder.is_dir())) {
            Some(folder) => Picker::browse_from(folder, &ENDINGS, take),
            None => Picker::browse(view, &ENDINGS, take),
        }
    };
    Command::on(key, t!("job.choose"), Action::Later(Box::new(browse)))
}

/// The step's answer is the name of a program that can run.
pub fn step_commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let Some(loaded) = loaded(view) else {
        return vec![choose(KeyCode::Enter)];
    };
    let answer = run::move_request(&open.run)(Move::Answer(Answer::Typed(loaded.checked.name())));
    let action = match loaded.checked.require_sound() {
        Ok(()) => Action::ask(answer),
        Err(problem) => Action::Notice(Tone::Warning, problem.describe()),
    };
    vec![
        Command::enter(t!("key.confirm"), action),
        choose(KeyCode::Char('e')),
        Command::new('v', t!("job.view"), Action::open(ProgramPage)),
    ]
}

pub fn draw_preview(loaded: &Loaded, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
    let readings = view
        .links
        .readings(&view.machine.id)
        .filter(|readings| !readings.is_position_unknown());
    canvas.plot(
        area,
        &report::preview(
            &loaded.preview,
            x_scale(view),
            readings.and_then(|all| work_position(&all)),
        ),
    );
}

pub fn draw_brief(view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let Some(loaded) = loaded(view) else {
        return canvas.paragraph(&mut area, Tone::Quiet, t!("job.no_program"));
    };
    let checked = &loaded.checked;
    canvas.paragraph(
        &mut area,
        report::tone(checked),
        format!("{}: {}", checked.name(), checked.report.verdict()),
    );
    if let Some((tone, words)) = checked
        .report
        .findings
        .iter()
        .map(report::finding)
        .rev()
        .max_by_key(|(tone, _)| *tone)
    {
        canvas.paragraph(&mut area, tone, words);
    }
    draw_preview(loaded, view, canvas, area);
}

impl Page for ProgramPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("job.program")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let in_run = view.open_items.running_on(&view.machine.id).is_some();
        let turn = procedures::with_tool(Tool::Stream, 'n', view).filter(|_| !in_run);
        [choose(KeyCode::Enter)].into_iter().chain(turn).collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(loaded) = loaded(view) else {
            return draw_brief(view, canvas, area);
        };
        let [words, picture] = Layout::horizontal([Fill(2), Fill(3)])
            .spacing(2)
            .areas(area);
        canvas.document(words, &report::check(&loaded.checked, x_scale(view)));
        draw_preview(loaded, view, canvas, picture);
    }
}
