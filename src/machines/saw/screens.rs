//! The saw's cut list, by itself and beside the steps of a cut.

use std::path::PathBuf;

use super::rules::Saw;
use super::rules::import::{self, Imported};
use super::service::SawRequest;
use super::tool::Tool;
use crate::base::input::{self, figure};
use crate::base::quantities::Millimetres;
use crate::documents::exports;
use crate::domain::sop::{Answer, Move};
use crate::records::OpenRun;
use crate::records::machines::cut_list::{CutList, Piece};
use crate::station::Done;
use crate::ui::canvas::{paragraphs, take_bottom};
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::{procedures, run};

const IMPORT_EXTENSIONS: &[&str] = &["csv", "xlsx", "txt", "tsv"];
const EXPORT_EXTENSIONS: &[&str] = &["xlsx", "csv"];

/// The tab that shows and edits the cut list.
pub struct CutListPage;

impl Page for CutListPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("saw.list")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![add_command(), import_command(view)];
        if view.open_items.running_on(&view.machine.id).is_none() {
            commands.extend(procedures::with_tool(Tool::Cut, 'g', view));
        }
        if let Some(list) = cut_list(view) {
            commands.extend(edit_commands(list, view));
            commands.push(export_command(list));
        }
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        draw_metered_tasks(view, canvas, &mut area);
        draw_progress(view, canvas, &mut area);
        let pieces: &[Piece] = match cut_list(view) {
            Some(list) => &list.pieces,
            None => &[],
        };
        let rows = listing(pieces, view.render_context());
        canvas.list(area, &rows, &t!("saw.empty"));
    }
}

/// Nothing if it is empty.
fn cut_list<'a>(view: &View<'a>) -> Option<&'a CutList> {
    let list = view.open_items.cut_lists.get(&view.machine.id);
    list.filter(|list| !list.pieces.is_empty())
}

fn add_command() -> Command {
    let title = t!("saw.add");
    let fields = [
        Field::blank(t!("saw.length")),
        Field::blank(t!("saw.quantity")),
        Field::blank(t!("field.name")),
    ];
    let form = Form::new(&title, fields, |[length, quantity, name], view| {
        let length = length.read(import::parse_length)?;
        let quantity = quantity.read(input::whole)?;
        let saw = Saw::of(view.machine)?;
        let piece = Piece::new(length, quantity, &name.text(), &saw)?;
        Ok(view.ask(SawRequest::Add(vec![piece])))
    });
    Command::new('n', title, form)
}

fn import_command(view: &View<'_>) -> Command {
    let picker = Picker::browse(view, IMPORT_EXTENSIONS, import_file);
    Command::new('i', t!("key.import"), picker)
}

fn import_file(path: PathBuf, view: &View<'_>) -> Action {
    let saw = Saw::of(view.machine);
    Action::work(move || Ok(import::read(&path, &saw?)?), add_imported)
}

fn add_imported(Imported { pieces, warning }: Imported, view: &View<'_>) -> Action {
    let request = (view.machine.id.clone(), SawRequest::Add(pieces));
    let close_picker = move |_: &Done, _: &View<'_>| {
        let mut actions = vec![Action::Back];
        if let Some(warning) = &warning {
            actions.push(Action::Notice(Tone::Warning, warning.clone()));
        }
        Action::All(actions)
    };
    Action::ask_then(request, close_picker)
}

fn edit_commands(list: &CutList, view: &View<'_>) -> Vec<Command> {
    let selected = view.chosen(&list.pieces);
    let length = selected.map_or(Millimetres::ZERO, |piece| piece.length);
    let tally = |change| view.ask(SawRequest::Tally { length, change });
    let confirmed = |key: char, title: String, what: String, request: SawRequest| {
        Command::new(key, &title, view.confirm(&title, what, request))
    };
    let length_text = format!("{} mm", figure(length.0));
    vec![
        Command::new('+', "1", tally(1)),
        Command::new('-', "1", tally(-1)),
        Command::new('s', t!("saw.stock"), board_form(list)),
        confirmed(
            'd',
            t!("saw.remove"),
            length_text,
            SawRequest::Remove(length),
        ),
        confirmed('c', t!("saw.clear"), list.summary(), SawRequest::Clear),
    ]
}

fn board_form(list: &CutList) -> Form {
    let field = Field::filled(t!("saw.board"), figure(list.board_length.0));
    Form::new(t!("saw.stock"), [field], |[length], view| {
        let length = Millimetres(length.read(input::amount)?);
        Ok(view.ask(SawRequest::SetBoardLength(length)))
    })
}

fn export_command(list: &CutList) -> Command {
    let pieces = list.pieces.clone();
    export::command(EXPORT_EXTENSIONS, move |extension, view| {
        let table = exports::table(&pieces, view.render_context());
        export::tables("cut-list", extension, vec![table], view)
    })
}

/// The commands at a step that has one of the saw's tools.
pub fn step_commands(tool: Tool, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let mut commands = Vec::new();
    if tool == Tool::Length
        && let Some(next) = cut_list(view).and_then(CutList::next)
    {
        commands.push(Command::enter(t!("field.answer"), length_form(open, next)));
    }
    commands.push(Command::new('l', t!("saw.list"), Action::open(CutListPage)));
    commands
}

/// Answers the step, offering the length of the next piece.
fn length_form(open: &OpenRun, next: &Piece) -> Form {
    let request = run::move_request(&open.run);
    let field = Field::filled(t!("saw.length"), figure(next.length.0));
    let form = Form::new(open.run.progress(), [field], move |[length], _| {
        let answer = Answer::Typed(length.text());
        Ok(Action::ask(request(Move::Answer(answer))))
    });
    form.with_paragraph(Tone::Plain, or_empty(open.step().map(|step| &step.text)))
}

/// What comes next, and the count.
pub fn draw_progress(view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
    let Some(list) = cut_list(view) else { return };
    if let Some(next) = list.next() {
        let words = t!(
            "saw.next",
            mm = figure(next.length.0),
            n = next.done + 1,
            all = next.quantity
        );
        canvas.paragraph(area, Tone::Plain, format!("▶ {words} {}", next.name));
    }
    canvas.paragraph(area, Tone::Plain, list.summary());
}

/// The tasks that cutting brings due, such as changing the belts, at the foot of the area.
fn draw_metered_tasks(view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
    let mut tasks = Vec::new();
    for due in view.open_items.dues_on(&view.machine.id) {
        if !due.meters.is_empty() {
            let text = format!("{}: {}", due.task.plan.title, due.when());
            tasks.push((Tone::Quiet, text));
        }
    }
    let lines = paragraphs(tasks, area.width);
    canvas.lines(take_bottom(area, lines.len()), lines);
}
