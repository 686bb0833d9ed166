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

pub struct History(Scope, Option<Kind>);

impl History {
    pub fn of(machine: Option<MachineId>) -> Self {
        Self(
            Scope {
                machine,
                ..Scope::default()
            },
            None,
        )
    }
}

impl Page for History {
    fn title(&self, _: &View<'_>) -> String {
        t!("history.title")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::History(filter::on_screen(&self.0), self.1))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(entry) = view.chosen(view.rows::<Entry>()) {
            let page = match entry.target {
                Some(Target::Run(id)) => Some(Action::open(RunPage(id))),
                Some(Target::Fault { id, .. }) => Some(Action::open(FaultPage::remedy(id))),
                Some(Target::Order(id) | Target::OrderLine(id)) => {
                    Some(Action::open(OrderPage(id)))
                }
                Some(ref target) => view.views.iter().find_map(|views| views.open(target)),
                None => None,
            };
            commands.extend(page.map(|page| Command::enter(t!("key.open"), page)));
            let (id, title) = (entry.id, t!("key.withdraw"));
            let form = Form::single_field(&title, t!("field.reason"), move |reason| {
                ShopRequest::Withdraw { entry: id, reason }
            })
            .with_paragraph(Tone::Plain, &entry.text);
            commands.extend(
                entry
                    .can_be_withdrawn()
                    .then(|| Command::new('w', title, form)),
            );
        }
        let kind = Field::filter(
            t!("field.what"),
            Kind::ALL.map(Kind::label),
            self.1.map(|kind| kind as usize),
        );
        commands.push(filter::command(&self.0, [kind], view, |scope, [kind]| {
            Ok(Self(scope, kind.among(&Kind::ALL)))
        }));
        commands.push(export::rows::<Entry>(Query::History(
            self.0.clone(),
            self.1,
        )));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        filter::draw_note(
            self.1.is_some() || self.0.from.or(self.0.to).is_some(),
            view.rows::<Entry>().len(),
            canvas,
            &mut area,
        );
        canvas.list(
            area,
            &listing(view.rows::<Entry>(), view.render_context()),
            &t!("history.none"),
        );
    }
}
