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

#[derive(Default)]
pub struct Faults(FaultFilter);

pub fn log_by_hand(code: &str, view: &View<'_>) -> Command {
    let fields = [
        Field::machine(view),
        Field::filled(t!("field.code"), code).hint(t!("fault.code_hint")),
        Field::blank(t!("field.note")),
    ];
    let title = t!("key.log_fault");
    let form = Form::new(&title, fields, |[machine, code, note], view| {
        let request = FaultRequest::Log {
            machine: machine.machine_id(view),
            code: code.text(),
            source: String::new(),
            note: note.text(),
        };
        Ok(Action::ask_then(request, |done: &Done, _| {
            Action::open(FaultPage::remedy(FaultId(done.id.unwrap_or_default())))
        }))
    });
    Command::new('n', title, form)
}

impl Page for Faults {
    fn title(&self, _: &View<'_>) -> String {
        Screen::Faults.label()
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Faults(FaultFilter {
            scope: filter::on_screen(&self.0.scope),
            ..self.0.clone()
        }))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands: Vec<Command> = view
            .chosen(view.rows::<Fault>())
            .map(|fault| {
                Command::enter(
                    t!("key.remedy"),
                    Action::open(FaultPage::remedy(fault.occurrence.id)),
                )
            })
            .into_iter()
            .collect();
        commands.push(log_by_hand("", view));
        let unseen: Vec<FaultId> = view
            .open_items
            .faults
            .iter()
            .filter(|fault| fault.acknowledged.is_none())
            .map(|fault| fault.occurrence.id)
            .collect();
        commands.extend((unseen.len() > 1).then(|| {
            Command::new(
                'A',
                t!("key.acknowledge_all"),
                Action::ask(FaultRequest::Acknowledge(unseen)),
            )
        }));
        let states = [
            t!("order.open"),
            t!("fault.active"),
            t!("fault.unacknowledged"),
            t!("fault.shelved"),
            t!("fault.closed"),
            t!("fault.withdrawn"),
        ];
        let fields = [
            Field::filled(t!("field.code"), or_empty(self.0.code.as_ref())),
            Field::filter(
                t!("field.state"),
                states,
                STATES.iter().position(|state| Some(*state) == self.0.state),
            ),
        ];
        commands.push(filter::command(
            &self.0.scope,
            fields,
            view,
            |scope, [code, state]| {
                Ok(Self(FaultFilter {
                    scope,
                    code: code.optional(Code::parse)?,
                    state: state.among(&STATES),
                }))
            },
        ));
        commands.push(export::rows::<Fault>(Query::Faults(self.0.clone())));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        filter::draw_note(
            self.0 != FaultFilter::default(),
            view.rows::<Fault>().len(),
            canvas,
            &mut area,
        );
        canvas.list(
            area,
            &listing(view.rows::<Fault>(), view.render_context()),
            &t!("fault.none"),
        );
    }
}
