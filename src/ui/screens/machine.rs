//! One machine's panel, with what it needs next.

use std::rc::Rc;

use super::run::RunPage;
use super::{lockout, procedures};
use crate::base::input;
use crate::config::Machine;
use crate::domain::maintenance::Status;
use crate::domain::sop::{Procedure, Purpose};
use crate::link::port::{self, Found};
use crate::link::sim::Act;
use crate::station::ShopRequest;
use crate::station::interlock::{self, Block, Gate};
use crate::ui::prelude::*;
use crate::ui::widgets::panel;

pub struct Panel;

pub fn blocks(machine: &Machine, view: &View<'_>) -> Vec<Block> {
    let alarms = view
        .links
        .monitor(&machine.id)
        .map(|monitor| monitor.alarms())
        .unwrap_or_default();
    interlock::blocks(Gate::Job, machine, view.open_items, &alarms, view.now)
}

/// What somebody should know of a machine, the most pressing first.
pub fn attention(machine: &Machine, view: &View<'_>) -> Vec<(Tone, String)> {
    let (id, open_items) = (&machine.id, view.open_items);
    let mut notes: Vec<(Tone, String)> = open_items
        .locks_on(id)
        .map(|lock| {
            (
                Tone::Alarm,
                Block::Locked(lock.clone()).describe().to_string(),
            )
        })
        .collect();
    let active = open_items.faults_on(id).filter(|fault| fault.is_active());
    notes.extend(active.map(|fault| {
        (
            Tone::Alarm,
            format!(
                "▲ {} {}",
                fault.tag(),
                view.shop.catalogue.name(&fault.occurrence.code)
            ),
        )
    }));
    notes.extend(
        view.views
            .iter()
            .flat_map(|views| views.notes(machine, view)),
    );
    let runs = open_items
        .runs
        .iter()
        .map(|open| &open.run)
        .filter(|run| run.machine == *id);
    notes.extend(runs.map(|run| {
        (
            Tone::Plain,
            format!(
                "▶ {}, {}, {} ({})",
                run.title,
                run.progress(),
                run.state.label(),
                run.operator
            ),
        )
    }));
    for due in open_items.dues_on(id).filter(|due| due.status > Status::Ok) {
        let tone = if due.blocks_jobs() {
            Tone::Alarm
        } else if due.status > Status::DueSoon {
            Tone::Warning
        } else {
            Tone::Quiet
        };
        notes.push((
            tone,
            format!("{}: {}", due.status.label(), due.task.plan.title),
        ));
    }
    let orders = open_items
        .orders
        .iter()
        .filter(|order| order.machine == *id);
    notes.extend(orders.map(|order| {
        (
            Tone::Plain,
            format!("{}: {}", t!("order.title", id = order.id), order.title),
        )
    }));
    notes
}

pub fn demo_commands(view: &View<'_>) -> Vec<Command> {
    let Some(readings) = view
        .links
        .readings(&view.machine.id)
        .filter(|_| view.home.is_simulated())
    else {
        return Vec::new();
    };
    let act = |key: char, label: String, act: Act| {
        Command::new(key, label, Action::Demo(view.machine.id.clone(), act))
    };
    vec![
        match readings.alarms.is_empty() {
            true => act('F', t!("demo.inject"), Act::Fault),
            false => act('F', t!("demo.mend"), Act::Mend),
        },
        match view
            .links
            .monitor(&view.machine.id)
            .is_some_and(|monitor| monitor.is_open())
        {
            true => act('C', t!("demo.unplug"), Act::Unplug),
            false => act('C', t!("demo.plug"), Act::Plug),
        },
        match readings.running {
            true => act('W', t!("demo.rest"), Act::Clear),
            false => act('W', t!("demo.work"), Act::Work),
        },
    ]
}

/// The pre-start check while that is wanted, and then the job.
fn next_procedure<'a>(view: &View<'a>) -> Option<&'a Procedure> {
    let unchecked = blocks(view.machine, view).into_iter().find_map(|block| {
        if let Block::Prestart { procedure } = block {
            Some(procedure)
        } else {
            None
        }
    });
    let is_next = |procedure: &&Procedure| match &unchecked {
        Some(id) => procedure.id == *id,
        None => procedure.machine == view.machine.id && procedure.purpose == Purpose::Job,
    };
    view.shop.procedures.iter().map(AsRef::as_ref).find(is_next)
}

fn port_form(found: &[Found], view: &View<'_>) -> Form {
    let machine = view.machine.id.clone();
    let ports: Vec<String> = found
        .iter()
        .map(|port| {
            port.identity
                .as_ref()
                .map_or_else(|| port.path.clone(), ToString::to_string)
        })
        .collect();
    let names = found
        .iter()
        .map(|port| format!("{} {}", port.path, or_empty(port.description.as_ref())));
    let fields = [
        Field::choice(
            t!("port.found"),
            [t!("port.typed")].into_iter().chain(names),
            0,
        ),
        Field::filled(t!("field.port"), or_empty(view.machine.port())).hint(t!("port.hint")),
        Field::filled(
            t!("field.baud"),
            or_empty(view.machine.link.as_ref().map(|link| link.baud)),
        ),
    ];
    Form::new(
        &view.machine.name,
        fields,
        move |[listed, typed, baud], _| {
            let (port, baud) = (
                listed.among(&ports).unwrap_or_else(|| typed.text()),
                baud.optional(input::whole)?,
            );
            Ok(Action::ask(ShopRequest::SetPort {
                machine: machine.clone(),
                port,
                baud,
            }))
        },
    )
}

impl Page for Panel {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.panel")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let id = &view.machine.id;
        let mut commands = Vec::new();
        commands.extend(match view.open_items.running_on(id) {
            Some(open) => Some(Command::enter(
                t!("key.go_on"),
                Action::open(RunPage(open.run.id)),
            )),
            None => next_procedure(view).map(|procedure| {
                Command::enter(&procedure.title, procedures::begin(&procedure.id, view))
            }),
        });
        commands.extend(
            view.views
                .iter()
                .flat_map(|views| views.panel_commands(view)),
        );
        commands.push(
            match view
                .open_items
                .locks_on(id)
                .find(|lock| view.is_user(&lock.holder))
            {
                Some(lock) => Command::new('l', t!("lock.remove"), lockout::remove(lock, view)),
                None => Command::new(
                    'l',
                    t!("lock.place"),
                    lockout::place(id, view, Rc::new(|| Action::NOTHING)),
                ),
            },
        );
        if view.machine.link.is_some() && !view.home.is_simulated() {
            commands.push(Command::new(
                'p',
                t!("field.port"),
                Action::work(
                    || Ok(port::list()),
                    |found, view| port_form(&found, view).into(),
                ),
            ));
        }
        commands.extend(demo_commands(view));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let machine = view.machine;
        let wired = view.links.monitor(&machine.id).is_some();
        let mut document = Document::default();
        let (tone, status) = panel::status(machine, view);
        document.paragraph(tone, format!("{}: {status}", machine.name));
        attention(machine, view)
            .into_iter()
            .for_each(|(tone, words)| document.paragraph(tone, words));
        machine
            .caution
            .iter()
            .for_each(|caution| document.items(t!("ui.caution"), [caution]));
        let unrecorded = view
            .links
            .monitor(&machine.id)
            .map(|monitor| monitor.usage())
            .unwrap_or_default();
        let meters = view
            .open_items
            .meters
            .get(&machine.id)
            .map(|meters| meters.plus(1.0, &unrecorded))
            .filter(|meters| !meters.is_empty());
        document.items(t!("meter.title"), meters.map(|meters| meters.describe()));
        document.items(t!("ui.about"), &machine.about);
        if !wired {
            let advice = machine
                .link
                .as_ref()
                .filter(|_| !view.home.is_simulated())
                .map(|_| t!("port.press_p"));
            document.items(t!("field.port"), advice);
            return canvas.document(area, &document);
        }
        let [readings, notes] = Layout::horizontal([Fill(3), Fill(2)])
            .spacing(2)
            .areas(area);
        canvas.panel(readings, machine, view);
        canvas.document(notes, &document);
    }
}
