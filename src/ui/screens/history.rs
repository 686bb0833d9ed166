//! Everything that has happened, on one machine or in the whole shop.

use super::fault::FaultPage;
use super::filter;
use super::orders::OrderPage;
use super::run::RunPage;
use crate::base::ids::MachineId;
use crate::records::Scope;
use crate::records::history::{Entry, Kind, Target};
use crate::station::ShopRequest;
use crate::ui::export;
use crate::ui::prelude::*;

/// The history, with its filter. By default, all of it.
#[derive(Default)]
pub struct HistoryPage {
    scope: Scope,
    kind: Option<Kind>,
}

impl HistoryPage {
    pub fn of_machine(machine: MachineId) -> Self {
        let scope = Scope {
            machine: Some(machine),
            ..Scope::default()
        };
        Self { scope, kind: None }
    }

    fn filter_command(&self, view: &View<'_>) -> Command {
        let chosen = self.kind.map(|kind| kind as usize);
        let kind = Field::filter(t!("field.what"), Kind::ALL.map(Kind::label), chosen);
        filter::command(&self.scope, [kind], view, |scope, [kind]| {
            let kind = kind.among(&Kind::ALL);
            Ok(Self { scope, kind })
        })
    }
}

/// Opens the page of what an entry is about.
fn open_target(target: &Target, view: &View<'_>) -> Option<Action> {
    match *target {
        Target::Run(id) => Some(Action::open(RunPage(id))),
        Target::Fault { id, .. } => Some(Action::open(FaultPage(id))),
        Target::Order(id) | Target::OrderLine(id) => Some(Action::open(OrderPage(id))),
        _ => view
            .machine_views
            .iter()
            .find_map(|views| views.open(target)),
    }
}

fn withdraw_form(entry: &Entry) -> Form {
    let id = entry.id;
    let request = move |reason| ShopRequest::Withdraw { entry: id, reason };
    Form::single_field(t!("key.withdraw"), t!("field.reason"), request)
        .with_paragraph(Tone::Plain, &entry.text)
}

impl Page for HistoryPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("history.title")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::History(filter::on_screen(&self.scope), self.kind))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(entry) = view.chosen(view.rows::<Entry>()) {
            if let Some(target) = &entry.target
                && let Some(open) = open_target(target, view)
            {
                commands.push(Command::enter(t!("key.open"), open));
            }
            if entry.can_be_withdrawn() {
                commands.push(Command::form('w', withdraw_form(entry)));
            }
        }
        commands.push(self.filter_command(view));
        let all_rows = Query::History(self.scope.clone(), self.kind);
        commands.push(export::rows::<Entry>(all_rows));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let entries = view.rows::<Entry>();
        let has_dates = self.scope.from.is_some() || self.scope.to.is_some();
        let is_filtered = self.kind.is_some() || has_dates;
        filter::draw_note(is_filtered, entries.len(), canvas, &mut area);
        let listing = listing(entries, view.render_context());
        canvas.list(area, &listing, &t!("history.none"));
    }
}
