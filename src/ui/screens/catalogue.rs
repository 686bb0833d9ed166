//! Looking up fault codes, and adding the shop's own.

use super::faults;
use crate::base::input;
use crate::config::catalogue::typed;
use crate::documents;
use crate::domain::faults::{Explanation, Priority};
use crate::station::FaultRequest;
use crate::ui::prelude::*;

#[derive(Default)]
pub struct Catalogue {
    search: String,
}

fn define(key: char, title: String, old: Option<&Explanation>) -> Command {
    let list = |label: String, texts: Option<&Vec<Text>>| {
        Field::filled(label, or_empty(texts.map(|texts| Text::join(texts, " | "))))
            .hint(t!("ui.items_hint"))
    };
    let fields = [
        Field::filled(t!("field.code"), or_empty(old.map(|old| &old.code))),
        Field::filled(t!("field.name"), or_empty(old.map(|old| &old.name))),
        Field::choice(
            t!("field.priority"),
            Priority::ALL.map(Priority::label),
            old.map_or(Priority::Medium, |old| old.priority) as usize,
        ),
        list(t!("fault.causes"), old.map(|old| &old.causes)),
        list(t!("fault.remedies"), old.map(|old| &old.remedies)),
    ];
    let form = Form::new(
        &title,
        fields,
        |[code, name, priority, causes, remedies], view| {
            let new = typed(
                &code.text(),
                &name.text(),
                Priority::ALL[priority.index()],
                &input::items(&causes.text()),
                &input::items(&remedies.text()),
            )?;
            Ok(Action::ask(FaultRequest::Define(
                view.shop.catalogue.merged(new),
            )))
        },
    );
    Command::new(key, title, form)
}

impl Page for Catalogue {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.catalogue")
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let title = t!("key.search");
        let search = Form::new(
            &title,
            [Field::blank(t!("fault.search_for"))],
            |[words], _| {
                Ok(Action::replace(Self {
                    search: words.text(),
                }))
            },
        );
        let mut commands = vec![Command::new('/', title, search)];
        if let Some(chosen) = view.chosen(view.shop.catalogue.search(&self.search)) {
            commands.push(faults::log_by_hand(chosen.code.as_str(), view));
            commands.push(define('e', t!("key.edit"), Some(&chosen)));
            commands.insert(
                0,
                Command::enter(t!("key.read"), Action::open(Entry(chosen))),
            );
        }
        commands.push(define('c', t!("key.new_code"), None));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let found = view.shop.catalogue.search(&self.search);
        let [list, mut text] = Layout::horizontal([Fill(1), Fill((area.width > 110).into())])
            .spacing(2)
            .areas(area);
        canvas.list(
            list,
            &listing(&found, view.render_context()),
            &t!("fault.no_match"),
        );
        view.chosen(&found).into_iter().for_each(|chosen| {
            canvas.put_document(&mut text, &documents::fault::explanation(chosen))
        });
    }
}

struct Entry(Explanation);

impl Page for Entry {
    fn title(&self, _: &View<'_>) -> String {
        documents::fault::explanation(&self.0).title
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        vec![faults::log_by_hand(self.0.code.as_str(), view)]
    }

    fn draw(&self, _: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.document(area, &documents::fault::explanation(&self.0));
    }
}
