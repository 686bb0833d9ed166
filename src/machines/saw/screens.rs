//! The saw's cut list, by itself and beside the steps of a cut.

use std::path::PathBuf;

use crate::base::input::{self, figure};
use crate::documents::exports;
use crate::domain::sop::{Answer, Move};
use crate::machines::saw::rules::{Saw, import};
use crate::machines::saw::service::SawRequest;
use crate::machines::saw::tool::Tool;
use crate::records::OpenRun;
use crate::records::machines::cut_list::{CutList, Piece};
use crate::station::Done;
use crate::ui::canvas::{paragraphs, take_bottom};
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::screens::files::Picker;
use crate::ui::screens::{procedures, run};

pub struct CutListPage;

fn list<'a>(view: &View<'a>) -> Option<&'a CutList> {
    view.open_items
        .cut_lists
        .get(&view.machine.id)
        .filter(|list| !list.pieces.is_empty())
}

fn add() -> Command {
    let title = t!("saw.add");
    let fields = [
        Field::blank(t!("saw.length")),
        Field::blank(t!("saw.quantity")),
        Field::blank(t!("field.name")),
    ];
    let form = Form::new(&title, fields, |[length, quantity, name], view| {
        let length_mm = length.read(|text| import::length_mm(text, 1.0))?;
        Ok(view.ask(SawRequest::Add(vec![Piece::new(
            length_mm,
            quantity.read(input::whole)?,
            &name.text(),
            &Saw::of(view.machine)?,
        )?])))
    });
    Command::new('n', title, form)
}

fn import(view: &View<'_>) -> Command {
    let take = |path: PathBuf, view: &View<'_>| {
        let saw = Saw::of(view.machine);
        Action::work(
            move || Ok(import::read(&path, &saw?)?),
            |(pieces, doubt), view| {
                let doubt = move || {
                    doubt
                        .clone()
                        .map(|doubt| Action::Notice(Tone::Warning, doubt))
                };
                let done = move |_: &Done, _: &View<'_>| {
                    Action::All([Action::Back].into_iter().chain(doubt()).collect())
                };
                Action::ask_then((view.machine.id.clone(), SawRequest::Add(pieces)), done)
            },
        )
    };
    Command::new(
        'i',
        t!("key.import"),
        Picker::browse(view, &["csv", "xlsx", "txt", "tsv"], take),
    )
}

fn changes(list: &CutList, view: &View<'_>) -> Vec<Command> {
    let length_mm = view
        .chosen(&list.pieces)
        .map_or(0.0, |piece| piece.length_mm);
    let confirmed = |key: char, title: String, what: String, request: SawRequest| {
        Command::new(key, &title, view.confirm(&title, what, request))
    };
    let stock_form = Form::new(
        t!("saw.stock"),
        [Field::filled(t!("saw.board"), figure(list.stock_mm))],
        |[length], view| {
            Ok(view.ask(SawRequest::Stock {
                length_mm: length.read(input::amount)?,
            }))
        },
    );
    let pieces = list.pieces.clone();
    vec![
        Command::new(
            '+',
            "1",
            view.ask(SawRequest::Tally {
                length_mm,
                change: 1,
            }),
        ),
        Command::new(
            '-',
            "1",
            view.ask(SawRequest::Tally {
                length_mm,
                change: -1,
            }),
        ),
        Command::new('s', t!("saw.stock"), stock_form),
        confirmed(
            'd',
            t!("saw.remove"),
            format!("{} mm", figure(length_mm)),
            SawRequest::Remove { length_mm },
        ),
        confirmed('c', t!("saw.clear"), list.summary(), SawRequest::Clear),
        export::command(&["xlsx", "csv"], move |ending, view| {
            export::tables(
                "cut-list",
                ending,
                vec![exports::table(&pieces, view.render_context())],
                view,
            )
        }),
    ]
}

pub fn step_commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let mut commands = vec![Command::new('l', t!("saw.list"), Action::open(CutListPage))];
    if let Some(next) = list(view)
        .and_then(CutList::next)
        .filter(|_| open.tool() == Some(Tool::Length))
    {
        let make = run::move_request(&open.run);
        let form = Form::new(
            open.run.progress(),
            [Field::filled(t!("saw.length"), figure(next.length_mm))],
            move |[length], _| {
                Ok(Action::ask(make(Move::Answer(Answer::Typed(
                    length.text(),
                )))))
            },
        );
        commands.insert(
            0,
            Command::enter(
                t!("field.answer"),
                form.with_paragraph(Tone::Plain, or_empty(open.step().map(|step| &step.text))),
            ),
        );
    }
    commands
}

/// What comes next, and the count.
pub fn draw_brief(view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
    let Some(list) = list(view) else { return };
    if let Some(next) = list.next() {
        let words = t!(
            "saw.next",
            mm = figure(next.length_mm),
            n = next.done + 1,
            all = next.quantity
        );
        canvas.paragraph(area, Tone::Plain, format!("▶ {words} {}", next.name));
    }
    canvas.paragraph(area, Tone::Plain, list.summary());
}

impl Page for CutListPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("saw.list")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let cut = procedures::with_tool(Tool::Cut, 'g', view)
            .filter(|_| view.open_items.running_on(&view.machine.id).is_none());
        [add(), import(view)]
            .into_iter()
            .chain(cut)
            .chain(list(view).into_iter().flat_map(|list| changes(list, view)))
            .collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let metered = view
            .open_items
            .dues_on(&view.machine.id)
            .filter(|due| !due.meters.is_empty());
        let meters = paragraphs(
            metered.map(|due| {
                (
                    Tone::Quiet,
                    format!("{}: {}", due.task.plan.title, due.when()),
                )
            }),
            area.width,
        );
        canvas.lines(take_bottom(&mut area, meters.len()), meters);
        draw_brief(view, canvas, &mut area);
        let pieces = list(view).map_or(&[][..], |list| &list.pieces);
        canvas.list(
            area,
            &listing(pieces, view.render_context()),
            &t!("saw.empty"),
        );
    }
}
