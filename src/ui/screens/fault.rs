//! One fault: its remedies as a checklist, and what was going on when it came.

use super::machine;
use crate::base::ids::{FaultId, MachineId};
use crate::base::input;
use crate::documents;
use crate::domain::faults::Fix;
use crate::records::query::FaultRecord;
use crate::station::{Done, FaultRequest};
use crate::ui::canvas::{take_bottom, wrapped};
use crate::ui::export;
use crate::ui::prelude::*;
use crate::ui::widgets::{document, panel, table};

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Remedy,
    Context,
}

pub struct FaultPage(FaultId, Side);

impl FaultPage {
    pub fn remedy(id: FaultId) -> Self {
        Self(id, Side::Remedy)
    }
}

fn fix_form(record: &FaultRecord, remedies: &[Text], view: &View<'_>) -> Form {
    let (fault, tried) = (record.fault.occurrence.id, table::ticked(remedies, view));
    let mut known: Vec<Text> = Vec::new();
    for what in tried
        .iter()
        .rev()
        .chain(record.worked_before.iter().map(|(what, _)| what))
        .chain(remedies)
    {
        known.extend((!known.contains(what)).then(|| what.clone()));
    }
    let fields = [
        Field::choice(t!("field.fixed_by"), &known, 0),
        Field::blank(t!("fault.own_words")),
    ];
    Form::new(t!("field.fixed_by"), fields, move |[listed, own], _| {
        let what = known
            .get(listed.index())
            .filter(|_| own.text().is_empty())
            .cloned()
            .unwrap_or_else(|| Text::same(own.text()));
        Ok(Action::ask_then(
            FaultRequest::Fix {
                fault,
                fix: Fix {
                    what,
                    tried: tried.clone(),
                },
            },
            |_: &Done, _| Action::Back,
        ))
    })
}

fn draw_remedy(record: &FaultRecord, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    let explanation = view.shop.catalogue.explain(&record.fault.occurrence.code);
    let mut above = Document::default();
    above.paragraph(Tone::Plain, &explanation.meaning);
    above.facts([
        (
            t!("fault.causes"),
            Text::join(&explanation.causes, " ").to_string(),
        ),
        (
            t!("fault.worked_before"),
            documents::fault::worked_before(record)
                .collect::<Vec<_>>()
                .join("; "),
        ),
    ]);
    above.heading(t!("fault.remedies"));
    let mut below = Document::default();
    below.facts([
        (t!("fault.clearing"), explanation.clearing.to_string()),
        (
            t!("field.fixed_by"),
            or_empty(record.fault.fix.as_ref().map(|(fix, _)| &fix.what)),
        ),
    ]);
    let below = document::lines(&below, area.width);
    canvas.put_document(&mut area, &above);
    let needed: usize = explanation
        .remedies
        .iter()
        .map(|remedy| wrapped("    ", remedy.as_str(), Default::default(), area.width).len())
        .sum();
    area.height = area.height.min((needed + 1 + below.len()) as u16);
    canvas.lines(take_bottom(&mut area, below.len()), below);
    canvas.checklist(area, &explanation.remedies, view);
}

fn draw_context(record: &FaultRecord, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
    let traces = &record.context.traces;
    // One unit to a graph: that of the machine's own trend, if any of its readings moved.
    let unit = view
        .machine
        .trend
        .iter()
        .find(|channel| traces.contains_key(channel))
        .or(traces.keys().next())
        .map(|channel| channel.unit());
    let [facts, graph] = Layout::horizontal([Fill(5), Fill(if unit.is_some() { 4 } else { 0 })])
        .spacing(1)
        .areas(area);
    canvas.document(
        facts,
        &documents::fault::record(record, view.render_context()),
    );
    let alike = traces
        .clone()
        .into_iter()
        .filter(|(channel, _)| Some(channel.unit()) == unit && !channel.0.starts_with("machine_"));
    canvas.plot(graph, &panel::trend(alike, 10.0));
}

impl Page for FaultPage {
    fn title(&self, view: &View<'_>) -> String {
        let title = |FaultRecord { fault, .. }: &FaultRecord| {
            format!(
                "{} {} · {}",
                fault.tag(),
                view.shop.catalogue.name(&fault.occurrence.code),
                fault.state(view.now).label()
            )
        };
        or_empty(view.answer().map(title))
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Fault(self.0))
    }

    fn machine(&self, view: &View<'_>) -> Option<MachineId> {
        view.answer()
            .map(|record: &FaultRecord| record.fault.occurrence.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Some(record @ FaultRecord { fault, .. }) = view.answer() else {
            return Vec::new();
        };
        let id = self.0;
        if self.1 == Side::Context {
            return vec![export::print(
                format!("fault-{id}"),
                Query::Fault(id),
                documents::fault::record,
            )];
        }
        let mut commands = Vec::new();
        if fault.fix.is_none() && fault.withdrawn.is_none() {
            commands.push(Command::enter(t!("key.tick"), Action::Tick));
            commands.push(Command::new(
                'f',
                t!("field.fixed_by"),
                fix_form(
                    record,
                    &view.shop.catalogue.explain(&fault.occurrence.code).remedies,
                    view,
                ),
            ));
        }
        commands.extend(fault.acknowledged.is_none().then(|| {
            Command::new(
                'a',
                t!("key.acknowledge"),
                Action::ask(FaultRequest::Acknowledge(vec![id])),
            )
        }));
        commands.extend(
            view.views
                .iter()
                .flat_map(|views| views.fault_commands(fault, view)),
        );
        commands.push(Command::new(
            'd',
            t!("key.details"),
            Action::open(Self(id, Side::Context)),
        ));
        if fault.is_shelved(view.now) {
            commands.push(Command::new(
                's',
                t!("key.unshelve"),
                Action::ask(FaultRequest::Unshelve(id)),
            ));
        } else if fault.is_open() {
            let (title, fields) = (
                t!("key.shelve"),
                [
                    Field::filled(t!("field.minutes"), 60),
                    Field::blank(t!("field.reason")),
                ],
            );
            let form = Form::new(&title, fields, move |[minutes, reason], _| {
                Ok(Action::ask(FaultRequest::Shelve {
                    fault: id,
                    minutes: minutes.read(input::whole)?,
                    reason: reason.text(),
                }))
            });
            commands.push(Command::new('s', title, form));
        }
        commands.extend(
            machine::demo_commands(view)
                .into_iter()
                .take(fault.is_active().into()),
        );
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        match (view.answer(), self.1) {
            (Some(record), Side::Remedy) => draw_remedy(record, view, canvas, area),
            (Some(record), Side::Context) => draw_context(record, view, canvas, area),
            (None, _) => {}
        }
    }
}
