//! Looking up fault codes, and adding the shop's own.

use super::faults;
use crate::base::input;
use crate::config::catalogue;
use crate::documents;
use crate::domain::faults::{Explanation, Priority};
use crate::station::FaultRequest;
use crate::ui::prelude::*;

/// In a wider window, the selected code is explained beside the list.
const NARROW_WIDTH: u16 = 110;

/// The codes that match a search. By default, all of them.
#[derive(Default)]
pub struct CataloguePage {
    search: String,
}

/// Edits `old`, or defines a new code if there is none.
fn code_form(title: String, old: Option<&Explanation>) -> Form {
    let list_field = |label: String, items: Option<&Vec<Text>>| {
        let joined = items.map(|items| Text::join(items, " | "));
        Field::filled(label, or_empty(joined)).hint(t!("ui.items_hint"))
    };
    let priority = old.map_or(Priority::Medium, |old| old.priority);
    let priorities = Priority::ALL.map(Priority::label);
    let fields = [
        Field::filled(t!("field.code"), or_empty(old.map(Explanation::full_code))),
        Field::filled(t!("field.name"), or_empty(old.map(|old| &old.name))),
        Field::choice(t!("field.priority"), priorities, priority as usize),
        list_field(t!("fault.causes"), old.map(|old| &old.causes)),
        list_field(t!("fault.remedies"), old.map(|old| &old.remedies)),
    ];
    Form::new(title, fields, |fields, view| {
        let [code, name, priority, causes, remedies] = fields;
        let typed = catalogue::typed(
            &code.text(),
            &name.text(),
            Priority::ALL[priority.index()],
            &input::items(&causes.text()),
            &input::items(&remedies.text()),
        )?;
        let merged = view.shop.catalogue.merged(typed);
        Ok(Action::ask(FaultRequest::Define(merged)))
    })
}

fn search_form() -> Form {
    let field = Field::blank(t!("fault.search_for"));
    Form::new(t!("key.search"), [field], |[words], _| {
        let search = words.text();
        Ok(Action::replace(CataloguePage { search }))
    })
}

impl Page for CataloguePage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.catalogue")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let search = Command::form('/', search_form());
        let new_code = Command::form('c', code_form(t!("key.new_code"), None));
        let Some(chosen) = view.chosen(view.shop.catalogue.search(&self.search)) else {
            return vec![search, new_code];
        };
        let log = faults::log_command(&chosen.full_code().to_string(), view);
        let edit = Command::form('e', code_form(t!("key.edit"), Some(&chosen)));
        let read = Command::enter(t!("key.read"), Action::open(ExplanationPage(chosen)));
        vec![read, search, log, edit, new_code]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let found = view.shop.catalogue.search(&self.search);
        let text_share = if area.width > NARROW_WIDTH { 1 } else { 0 };
        let [list, mut text] = Layout::horizontal([Fill(1), Fill(text_share)])
            .spacing(2)
            .areas(area);
        let listing = listing(&found, view.render_context());
        canvas.list(list, &listing, &t!("fault.no_match"));
        if let Some(chosen) = view.chosen(&found) {
            canvas.put_document(&mut text, &documents::fault::explanation(chosen));
        }
    }
}

/// One code's meaning, causes and remedies.
struct ExplanationPage(Explanation);

impl Page for ExplanationPage {
    fn title(&self, _: &View<'_>) -> String {
        documents::fault::explanation(&self.0).title
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        vec![faults::log_command(&self.0.full_code().to_string(), view)]
    }

    fn draw(&self, _: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.document(area, &documents::fault::explanation(&self.0));
    }
}
