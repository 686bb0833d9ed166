//! Choosing a program, and seeing its check and its shape.

use std::path::PathBuf;

use super::x_scale;
use crate::base::error::UserError;
use crate::domain::sop::{Answer, Move};
use crate::machines::lathe::live::work_position;
use crate::machines::lathe::report;
use crate::machines::lathe::rules::check::FILE_EXTENSIONS;
use crate::machines::lathe::service::LatheRequest;
use crate::machines::lathe::service::programs::{LoadedProgram, Programs};
use crate::machines::lathe::tool::Tool;
use crate::records::OpenRun;
use crate::station::Done;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::{procedures, run};

/// The loaded program's whole check, beside its picture.
pub struct ProgramPage;

impl Page for ProgramPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("job.program")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![choose(KeyCode::Enter)];
        if view.open_items.running_on(&view.machine.id).is_none() {
            commands.extend(procedures::with_tool(Tool::Stream, 'n', view));
        }
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let Some(loaded) = loaded_program(view) else {
            return draw_summary(view, canvas, area);
        };
        let [text, picture] = Layout::horizontal([Fill(2), Fill(3)])
            .spacing(2)
            .areas(area);
        canvas.document(text, &report::check(&loaded.checked, x_scale(view)));
        draw_preview(loaded, view, canvas, picture);
    }
}

pub fn loaded_program<'a>(view: &View<'a>) -> Option<&'a LoadedProgram> {
    let programs = view.snapshot.machine_state.get::<Programs>()?;
    programs.get(&view.machine.id)
}

/// The key that opens the file picker.
pub fn choose(key: KeyCode) -> Command {
    let browse = |view: &View<'_>| match first_folder(view) {
        Some(folder) => Picker::browse_from(folder, &FILE_EXTENSIONS, load),
        None => Picker::browse(view, &FILE_EXTENSIONS, load),
    };
    Command::on(key, t!("job.choose"), Action::Later(Box::new(browse)))
}

/// That of the loaded program, or else the shop's folder of programs.
fn first_folder(view: &View<'_>) -> Option<PathBuf> {
    if let Some(loaded) = loaded_program(view)
        && let Some(folder) = loaded.checked.path.parent()
    {
        return Some(folder.to_owned());
    }
    let programs = view.home.programs();
    programs.is_dir().then_some(programs)
}

fn load(path: PathBuf, view: &View<'_>) -> Action {
    let request = (view.machine.id.clone(), LatheRequest::Load(path));
    Action::ask_then(request, |_: &Done, _| Action::Back)
}

/// The step's answer is the name of a program that can run.
pub fn step_commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let Some(loaded) = loaded_program(view) else {
        return vec![choose(KeyCode::Enter)];
    };
    let answer = Move::Answer(Answer::Typed(loaded.checked.name()));
    let confirm = match loaded.checked.require_no_errors() {
        Ok(()) => Action::ask(run::move_request(&open.run)(answer)),
        Err(problem) => Action::Notice(Tone::Warning, problem.describe()),
    };
    vec![
        Command::enter(t!("key.confirm"), confirm),
        choose(KeyCode::Char('e')),
        Command::new('v', t!("job.view"), Action::open(ProgramPage)),
    ]
}

pub fn draw_preview(loaded: &LoadedProgram, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
    let tool = match view.links.readings(&view.machine.id) {
        Some(readings) if !readings.is_position_unknown() => work_position(&readings),
        _ => None,
    };
    canvas.plot(area, &report::preview(&loaded.preview, x_scale(view), tool));
}

/// The check's result and its first error, or else its worst warning, above the picture.
pub fn draw_summary(view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let Some(loaded) = loaded_program(view) else {
        return canvas.paragraph(&mut area, Tone::Quiet, t!("job.no_program"));
    };
    let checked = &loaded.checked;
    canvas.paragraph(&mut area, report::check_tone(checked), checked.summary());
    for finding in checked.report.worst(1) {
        let tone = report::finding_tone(finding);
        canvas.paragraph(&mut area, tone, report::finding_text(finding));
    }
    draw_preview(loaded, view, canvas, area);
}
