//! The procedures of the chosen machine.

use super::Screen;
use super::run::RunPage;
use crate::base::clock;
use crate::base::ids::RunId;
use crate::documents;
use crate::domain::sop::{Procedure, StepTool};
use crate::station::{Done, RunRequest};
use crate::ui::export;
use crate::ui::prelude::*;

pub struct Procedures;

/// Starts a procedure, or goes to its open run.
pub fn begin(id: &str, view: &View<'_>) -> Action {
    match view
        .open_items
        .runs
        .iter()
        .find(|open| open.run.procedure == id)
    {
        Some(open) => Action::open(RunPage(open.run.id)),
        None => Action::ask_then(
            RunRequest::Start {
                procedure: id.to_owned(),
            },
            |done: &Done, _| Action::open(RunPage(RunId(done.id.unwrap_or_default()))),
        ),
    }
}

/// Begins the machine's procedure that uses a tool.
pub fn with_tool(tool: impl StepTool, key: char, view: &View<'_>) -> Option<Command> {
    let procedure = of_machine(view)
        .into_iter()
        .find(|procedure| procedure.steps.iter().any(|step| step.tool() == Some(tool)))?;
    Some(Command::new(
        key,
        &procedure.title,
        begin(&procedure.id, view),
    ))
}

/// With those whose file has gone while a run of them is open.
fn of_machine<'a>(view: &View<'a>) -> Vec<&'a Procedure> {
    let orphans = view
        .open_items
        .runs
        .iter()
        .map(|open| &open.procedure)
        .filter(|procedure| view.shop.procedure(&procedure.id).is_err());
    view.shop
        .procedures
        .iter()
        .chain(orphans)
        .filter(|procedure| procedure.machine == view.machine.id)
        .map(AsRef::as_ref)
        .collect()
}

impl Page for Procedures {
    fn title(&self, _: &View<'_>) -> String {
        Screen::Procedures.label()
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Some(procedure) = view.chosen(of_machine(view)) else {
            return Vec::new();
        };
        let is_open = view
            .open_items
            .runs
            .iter()
            .any(|open| open.run.procedure == procedure.id);
        vec![
            Command::enter(
                if is_open {
                    t!("key.go_on")
                } else {
                    t!("key.start")
                },
                begin(&procedure.id, view),
            ),
            Command::new(
                'v',
                t!("key.read"),
                Action::open(Wording(procedure.clone())),
            ),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let procedures = of_machine(view);
        let row = |procedure: &&Procedure| {
            let open = view
                .open_items
                .runs
                .iter()
                .find(|open| open.run.procedure == procedure.id)
                .map(|open| &open.run);
            let passed = view
                .open_items
                .prestarts
                .get(&procedure.machine)
                .filter(|_| view.machine.prestart.as_ref() == Some(&procedure.id));
            let state = open
                .map(|run| format!("▶ {}, {}", run.state.label(), run.progress()))
                .or_else(|| {
                    passed.map(|check| format!("✓ {}", clock::recent(check.started, view.now)))
                });
            (
                Tone::Plain,
                vec![
                    procedure.title.to_string(),
                    procedure.purpose.label().to_string(),
                    or_empty(state),
                ],
            )
        };
        let listing = Listing {
            headings: Vec::new(),
            rows: procedures.iter().map(row).collect(),
        };
        let [list, mut text] =
            Layout::vertical([Length(listing.rows.len().clamp(2, 10) as u16), Fill(1)])
                .spacing(1)
                .areas(area);
        canvas.list(list, &listing, &t!("sop.none"));
        if let Some(procedure) = view.chosen(procedures) {
            canvas.put_document(
                &mut text,
                &documents::run::procedure(procedure, view.render_context()),
            );
        }
    }
}

struct Wording(Procedure);

impl Page for Wording {
    fn title(&self, _: &View<'_>) -> String {
        self.0.title.to_string()
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        let procedure = self.0.clone();
        let print = move |view: &View<'_>| {
            export::html(
                &procedure.id,
                &documents::run::procedure(&procedure, view.render_context()),
                view,
            )
        };
        vec![Command::new(
            'x',
            t!("key.print"),
            Action::Later(Box::new(print)),
        )]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.document(
            area,
            &documents::run::procedure(&self.0, view.render_context()),
        );
    }
}
