//! The procedures of the selected machine.

use super::Screen;
use super::run::RunPage;
use crate::base::clock;
use crate::base::ids::RunId;
use crate::documents;
use crate::domain::sop::{Procedure, Run, StepTool};
use crate::station::{Done, RunRequest};
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::widgets::table;

const MIN_LIST_ROWS: usize = 2;
const MAX_LIST_ROWS: usize = 10;

/// The list of procedures, above the text of the selected one.
pub struct ProceduresPage;

fn open_run<'a>(procedure_id: &str, view: &View<'a>) -> Option<&'a Run> {
    let mut runs = view.open_items.runs.iter().map(|open| &open.run);
    runs.find(|run| run.procedure == procedure_id)
}

/// Starts a procedure, or goes to its open run.
pub fn begin(procedure_id: &str, view: &View<'_>) -> Action {
    if let Some(run) = open_run(procedure_id, view) {
        return Action::open(RunPage(run.id));
    }
    let procedure = procedure_id.to_owned();
    Action::ask_then(RunRequest::Start { procedure }, |done: &Done, _| {
        Action::open(RunPage(RunId(done.id.unwrap_or_default())))
    })
}

/// Begins the machine's procedure that uses a tool.
pub fn with_tool(tool: impl StepTool, key: char, view: &View<'_>) -> Option<Command> {
    let procedure = machine_procedures(view)
        .into_iter()
        .find(|procedure| procedure.steps.iter().any(|step| step.tool() == Some(tool)))?;
    let begin = begin(&procedure.id, view);
    Some(Command::new(key, &procedure.title, begin))
}

/// With those whose file has gone while a run of them is open.
fn machine_procedures<'a>(view: &View<'a>) -> Vec<&'a Procedure> {
    let without_file = view
        .open_items
        .runs
        .iter()
        .map(|open| &open.procedure)
        .filter(|procedure| view.shop.procedure(&procedure.id).is_err());
    view.shop
        .procedures
        .iter()
        .chain(without_file)
        .filter(|procedure| procedure.machine == view.machine.id)
        .map(AsRef::as_ref)
        .collect()
}

/// How far its open run has come or, for a pre-start check, when it last passed.
fn describe_state(procedure: &Procedure, view: &View<'_>) -> String {
    if let Some(run) = open_run(&procedure.id, view) {
        return format!("▶ {}, {}", run.state.label(), run.progress());
    }
    if view.machine.prestart.as_ref() == Some(&procedure.id)
        && let Some(check) = view.open_items.prestarts.get(&procedure.machine)
    {
        return format!("✓ {}", clock::recent(check.started, view.now));
    }
    String::new()
}

impl Page for ProceduresPage {
    fn title(&self, _: &View<'_>) -> String {
        Screen::Procedures.label()
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Some(procedure) = view.chosen(machine_procedures(view)) else {
            return Vec::new();
        };
        let begin_label = if open_run(&procedure.id, view).is_some() {
            t!("key.go_on")
        } else {
            t!("key.start")
        };
        let read = Action::open(ProcedurePage(procedure.clone()));
        vec![
            Command::enter(begin_label, begin(&procedure.id, view)),
            Command::new('v', t!("key.read"), read),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let procedures = machine_procedures(view);
        let mut rows = Vec::new();
        for procedure in &procedures {
            let cells = vec![
                procedure.title.to_string(),
                procedure.purpose.label().to_string(),
                describe_state(procedure, view),
            ];
            rows.push((Tone::Plain, cells));
        }
        let list_height = rows.len().clamp(MIN_LIST_ROWS, MAX_LIST_ROWS) as u16;
        let [list, mut text] = Layout::vertical([Length(list_height), Fill(1)])
            .spacing(1)
            .areas(area);
        canvas.list(list, &table::headless(rows), &t!("sop.none"));
        if let Some(procedure) = view.chosen(procedures) {
            let document = documents::run::procedure(procedure, view.render_context());
            canvas.put_document(&mut text, &document);
        }
    }
}

/// The whole text of one procedure, to read or print.
struct ProcedurePage(Procedure);

impl Page for ProcedurePage {
    fn title(&self, _: &View<'_>) -> String {
        self.0.title.to_string()
    }

    fn commands(&self, _: &View<'_>) -> Vec<Command> {
        let procedure = self.0.clone();
        let print = Action::Later(Box::new(move |view| {
            let document = documents::run::procedure(&procedure, view.render_context());
            export::html(&procedure.id, &document, view)
        }));
        vec![Command::new('x', t!("key.print"), print)]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let document = documents::run::procedure(&self.0, view.render_context());
        canvas.document(area, &document);
    }
}
