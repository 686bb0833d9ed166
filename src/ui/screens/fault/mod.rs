//! One fault, with its remedies as a checklist.

mod details;

use self::details::DetailsPage;
use super::demo;
use crate::base::ids::{FaultId, MachineId};
use crate::base::input;
use crate::documents;
use crate::domain::faults::{Explanation, Fault, Fix};
use crate::records::query::FaultRecord;
use crate::station::{Done, FaultRequest};
use crate::ui::canvas::take_bottom;
use crate::ui::prelude::*;
use crate::ui::widgets::{checklist, document};

const DEFAULT_SHELVE_MINUTES: u32 = 60;

/// What a fault means, and what to try.
pub struct FaultPage(pub FaultId);

/// Nothing until the station has given the record.
fn shown_fault<'a>(view: &'a View<'_>) -> Option<&'a Fault> {
    Some(&view.answer::<FaultRecord>()?.fault)
}

fn fault_title(view: &View<'_>) -> String {
    let Some(fault) = shown_fault(view) else {
        return String::new();
    };
    let name = view.shop.catalogue.name(&fault.occurrence.full_code());
    let state = fault.state(view.now).label();
    format!("{} {name} · {state}", fault.tag())
}

/// The likeliest first: what was tried last, what fixed it before, and then the other remedies.
fn likely_fixes(record: &FaultRecord, tried: &[Text], remedies: &[Text]) -> Vec<Text> {
    let earlier_fixes = record.worked_before.iter().map(|(fix, _)| fix);
    let mut fixes = Vec::new();
    for fix in tried.iter().rev().chain(earlier_fixes).chain(remedies) {
        if !fixes.contains(fix) {
            fixes.push(fix.clone());
        }
    }
    fixes
}

fn fix_form(record: &FaultRecord, view: &View<'_>) -> Form {
    let occurrence = &record.fault.occurrence;
    let fault = occurrence.id;
    let remedies = view
        .shop
        .catalogue
        .explain(&occurrence.full_code())
        .remedies;
    let tried = checklist::ticked(&remedies, view);
    let fixes = likely_fixes(record, &tried, &remedies);
    let fields = [
        Field::choice(t!("field.fixed_by"), &fixes, 0),
        Field::blank(t!("fault.own_words")),
    ];
    Form::new(t!("field.fixed_by"), fields, move |[listed, typed], _| {
        let what = match fixes.get(listed.index()) {
            Some(listed_fix) if typed.text().is_empty() => listed_fix.clone(),
            _ => Text::same(typed.text()),
        };
        let tried = tried.clone();
        let fix = Fix { what, tried };
        let request = FaultRequest::Fix { fault, fix };
        Ok(Action::ask_then(request, |_: &Done, _| Action::Back))
    })
}

fn shelve_form(fault: FaultId) -> Form {
    let fields = [
        Field::filled(t!("field.minutes"), DEFAULT_SHELVE_MINUTES),
        Field::blank(t!("field.reason")),
    ];
    Form::new(t!("key.shelve"), fields, move |[minutes, reason], _| {
        Ok(Action::ask(FaultRequest::Shelve {
            fault,
            minutes: minutes.read(input::whole)?,
            reason: reason.text(),
        }))
    })
}

fn above_remedies(record: &FaultRecord, explanation: &Explanation) -> Document {
    let causes = Text::join(&explanation.causes, " ");
    let earlier_fixes: Vec<String> = documents::fault::worked_before(record).collect();
    let mut document = Document::default();
    document.paragraph(Tone::Plain, &explanation.meaning);
    document.facts([
        (t!("fault.causes"), causes.to_string()),
        (t!("fault.worked_before"), earlier_fixes.join("; ")),
    ]);
    document.heading(t!("fault.remedies"));
    document
}

fn below_remedies(fault: &Fault, explanation: &Explanation) -> Document {
    let fixed_by = fault.fix.as_ref().map(|(fix, _)| &fix.what);
    let mut document = Document::default();
    document.facts([
        (t!("fault.clearing"), explanation.clearing.to_string()),
        (t!("field.fixed_by"), or_empty(fixed_by)),
    ]);
    document
}

impl Page for FaultPage {
    fn title(&self, view: &View<'_>) -> String {
        fault_title(view)
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Fault(self.0))
    }

    fn machine(&self, view: &View<'_>) -> Option<MachineId> {
        Some(shown_fault(view)?.occurrence.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let Some(record) = view.answer::<FaultRecord>() else {
            return Vec::new();
        };
        let id = self.0;
        let fault = &record.fault;
        let mut commands = Vec::new();
        if fault.fix.is_none() && fault.withdrawn.is_none() {
            commands.push(Command::enter(t!("key.tick"), Action::ToggleRow));
            commands.push(Command::form('f', fix_form(record, view)));
        }
        if fault.acknowledged.is_none() {
            let acknowledge = Action::ask(FaultRequest::Acknowledge(vec![id]));
            commands.push(Command::new('a', t!("key.acknowledge"), acknowledge));
        }
        for views in view.machine_views {
            commands.extend(views.fault_commands(fault, view));
        }
        let details = Action::open(DetailsPage(id));
        commands.push(Command::new('d', t!("key.details"), details));
        if fault.is_shelved(view.now) {
            let unshelve = Action::ask(FaultRequest::Unshelve(id));
            commands.push(Command::new('s', t!("key.unshelve"), unshelve));
        } else if fault.is_open() {
            commands.push(Command::form('s', shelve_form(id)));
        }
        if fault.is_active() {
            commands.extend(demo::fault_command(view));
        }
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        let Some(record) = view.answer::<FaultRecord>() else {
            return;
        };
        let explanation = view
            .shop
            .catalogue
            .explain(&record.fault.occurrence.full_code());
        canvas.put_document(&mut area, &above_remedies(record, &explanation));

        // The facts follow the remedies after one empty row. Short of room, it is the remedies that scroll.
        let below = document::lines(&below_remedies(&record.fault, &explanation), area.width);
        let needed = checklist::height(&explanation.remedies, area.width) + 1 + below.len();
        area.height = area.height.min(needed as u16);
        canvas.lines(take_bottom(&mut area, below.len()), below);
        canvas.checklist(area, &explanation.remedies, view);
    }
}
