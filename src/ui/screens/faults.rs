//! The log of faults.

use super::fault::FaultPage;
use super::{Screen, filter};
use crate::base::ids::FaultId;
use crate::domain::faults::{Code, Fault};
use crate::records::query::{FaultFilter, FaultState};
use crate::station::{Done, FaultRequest};
use crate::ui::export;
use crate::ui::prelude::*;

const STATES: [FaultState; 6] = [
    FaultState::Open,
    FaultState::Active,
    FaultState::Unacknowledged,
    FaultState::Shelved,
    FaultState::Closed,
    FaultState::Withdrawn,
];

/// The list of faults, with its filter.
#[derive(Default)]
pub struct FaultsPage {
    filter: FaultFilter,
}

/// Logs a fault by hand, and opens its page. The form starts with `code` filled in.
pub fn log_command(code: &str, view: &View<'_>) -> Command {
    let fields = [
        Field::machine(view),
        Field::filled(t!("field.code"), code).hint(t!("fault.code_hint")),
        Field::blank(t!("field.note")),
    ];
    let form = Form::new(t!("key.log_fault"), fields, |fields, view| {
        let [machine, code, note] = fields;
        let request = FaultRequest::Log {
            machine: machine.machine_id(view),
            code: code.text(),
            source: String::new(),
            note: note.text(),
        };
        Ok(Action::ask_then(request, |done: &Done, _| {
            Action::open(FaultPage(FaultId(done.id.unwrap_or_default())))
        }))
    });
    Command::form('n', form)
}

/// Nothing unless there are several. The alarm bar has the key for one.
fn acknowledge_all_command(view: &View<'_>) -> Option<Command> {
    let unacknowledged: Vec<FaultId> = view
        .open_items
        .faults
        .iter()
        .filter(|fault| fault.acknowledged.is_none())
        .map(|fault| fault.occurrence.id)
        .collect();
    if unacknowledged.len() < 2 {
        return None;
    }
    let acknowledge = Action::ask(FaultRequest::Acknowledge(unacknowledged));
    Some(Command::new('A', t!("key.acknowledge_all"), acknowledge))
}

fn state_field(chosen: Option<FaultState>) -> Field {
    // In the order of `STATES`.
    let labels = [
        t!("order.open"),
        t!("fault.active"),
        t!("fault.unacknowledged"),
        t!("fault.shelved"),
        t!("fault.closed"),
        t!("fault.withdrawn"),
    ];
    let chosen = STATES.iter().position(|state| Some(*state) == chosen);
    Field::filter(t!("field.state"), labels, chosen)
}

impl FaultsPage {
    fn filter_command(&self, view: &View<'_>) -> Command {
        let old = &self.filter;
        let fields = [
            Field::filled(t!("field.code"), or_empty(old.code.as_ref())),
            state_field(old.state),
        ];
        filter::command(&old.scope, fields, view, |scope, [code, state]| {
            let filter = FaultFilter {
                scope,
                code: code.optional(Code::parse)?,
                state: state.among(&STATES),
            };
            Ok(Self { filter })
        })
    }
}

impl Page for FaultsPage {
    fn title(&self, _: &View<'_>) -> String {
        Screen::Faults.label()
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Faults(FaultFilter {
            scope: filter::on_screen(&self.filter.scope),
            ..self.filter.clone()
        }))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(fault) = view.chosen(view.rows::<Fault>()) {
            let open = Action::open(FaultPage(fault.occurrence.id));
            commands.push(Command::enter(t!("key.remedy"), open));
        }
        commands.push(log_command("", view));
        commands.extend(acknowledge_all_command(view));
        commands.push(self.filter_command(view));
        commands.push(export::rows::<Fault>(Query::Faults(self.filter.clone())));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let faults = view.rows::<Fault>();
        let is_filtered = self.filter != FaultFilter::default();
        filter::draw_note(is_filtered, faults.len(), canvas, &mut area);
        let listing = listing(faults, view.render_context());
        canvas.list(area, &listing, &t!("fault.none"));
    }
}
