//! Walking through a procedure beside the live machine, and its record afterwards.

mod commands;
mod steps;

pub use self::commands::move_request;
use crate::base::ids::{MachineId, RunId};
use crate::documents;
use crate::domain::sop::Run;
use crate::records::OpenRun;
use crate::records::query::RunRecord;
use crate::ui::export;
use crate::ui::prelude::*;

/// In a narrower page, the steps have all the room.
const MIN_WIDTH_FOR_PANEL: u16 = 70;

/// A run's steps while it is open, and its record once it has ended.
pub struct RunPage(pub RunId);

fn open_title(run: &Run) -> String {
    let mut progress = run.progress().to_string();
    if run.round > 1 {
        progress = format!("{progress}, {}", t!("run.round", n = run.round));
    }
    format!("{} · {progress} · {}", run.title, run.operator)
}

/// Nothing until the station has given it.
fn record_document(view: &View<'_>) -> Option<Document> {
    let record = view.answer::<RunRecord>()?;
    Some(documents::run::record(record, view.render_context()))
}

fn draw_open(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
    let step_panel = view
        .machine_views
        .iter()
        .find_map(|views| views.step_panel(open, view));
    let has_panel = step_panel.is_some() || view.is_wired();
    if !has_panel || area.width < MIN_WIDTH_FOR_PANEL {
        steps::draw(open, view, canvas, area);
        return;
    }
    let [left, right] = Layout::horizontal([Fill(1), Fill(1)])
        .spacing(2)
        .areas(area);
    match step_panel {
        Some(draw) => draw(open, view, canvas, right),
        None => canvas.panel(right, view.machine, view),
    }
    steps::draw(open, view, canvas, left);
}

impl Page for RunPage {
    fn title(&self, view: &View<'_>) -> String {
        match view.open_items.run(self.0) {
            Some(open) => open_title(&open.run),
            None => record_document(view).unwrap_or_default().title,
        }
    }

    fn query(&self, view: &View<'_>) -> Option<Query> {
        match view.open_items.run(self.0) {
            Some(_) => None,
            None => Some(Query::Run(self.0)),
        }
    }

    fn machine(&self, view: &View<'_>) -> Option<MachineId> {
        let open = view.open_items.run(self.0)?;
        Some(open.run.machine.clone())
    }

    fn step_counter(&self, view: &View<'_>) -> Option<u32> {
        let open = view.open_items.run(self.0)?;
        Some(open.run.entries)
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        if let Some(open) = view.open_items.run(self.0) {
            return commands::for_open_run(open, view);
        }
        let file_name = format!("run-{}", self.0);
        vec![
            Command::enter(t!("key.close"), Action::Back),
            export::print(file_name, Query::Run(self.0), documents::run::record),
        ]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        if let Some(open) = view.open_items.run(self.0) {
            draw_open(open, view, canvas, area);
        } else if let Some(document) = record_document(view) {
            canvas.document(area, &document);
        }
    }
}
