//! Work orders.

use super::filter;
use crate::base::ids::{MachineId, OrderId};
use crate::base::input;
use crate::documents;
use crate::domain::maintenance::{Order, OrderChange};
use crate::records::Scope;
use crate::station::UpkeepRequest;
use crate::ui::export;
use crate::ui::prelude::*;

pub struct Orders;

/// Every open one, however old, and then the newest closed ones.
fn orders<'a>(view: &'a View<'_>) -> impl Iterator<Item = &'a Order> {
    view.open_items.orders.iter().rev().chain(
        view.rows::<Order>()
            .iter()
            .filter(|order| order.closed().is_some()),
    )
}

impl Page for Orders {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.orders")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Orders(filter::on_screen(&Scope::default())))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let form = Form::new(
            t!("order.do_open"),
            [Field::machine(view), Field::blank(t!("field.title"))],
            |[machine, title], view| {
                Ok(Action::ask(UpkeepRequest::OpenOrder {
                    machine: machine.machine_id(view),
                    title: title.text(),
                }))
            },
        );
        let open = view
            .chosen(orders(view))
            .map(|order| Command::enter(t!("key.open"), Action::open(OrderPage(order.id))));
        open.into_iter()
            .chain([
                Command::new('n', t!("order.do_open"), form),
                export::rows::<Order>(Query::Orders(Scope::default())),
            ])
            .collect()
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        canvas.list(
            area,
            &listing(orders(view), view.render_context()),
            &t!("order.none"),
        );
    }
}

pub struct OrderPage(pub OrderId);

impl Page for OrderPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("order.title", id = self.0)
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Order(self.0))
    }

    fn machine(&self, view: &View<'_>) -> Option<MachineId> {
        view.answer().map(|order: &Order| order.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let order = self.0;
        let request = move |change: OrderChange| UpkeepRequest::ChangeOrder { order, change };
        let text = |key: char, title: String, label: String, change: fn(String) -> OrderChange| {
            Command::new(
                key,
                &title,
                Form::single_field(&title, label, move |words| request(change(words))),
            )
        };
        let mut commands = vec![text('n', t!("order.do_note"), t!("field.note"), |note| {
            OrderChange::Noted { note }
        })];
        if view
            .answer()
            .is_some_and(|order: &Order| order.closed().is_none())
        {
            let part = Form::new(
                t!("order.do_part"),
                [
                    Field::blank(t!("field.part")),
                    Field::filled(t!("field.quantity"), 1),
                ],
                move |[part, quantity], _| {
                    Ok(Action::ask(request(OrderChange::PartUsed {
                        part: part.text(),
                        quantity: quantity.read(input::amount)?,
                    })))
                },
            );
            let time = Form::new(
                t!("order.do_time"),
                [Field::blank(t!("field.minutes"))],
                move |[minutes], _| {
                    Ok(Action::ask(request(OrderChange::TimeSpent {
                        minutes: minutes.read(input::whole)?,
                    })))
                },
            );
            commands.extend([
                text('s', t!("order.do_assign"), t!("field.name"), |to| {
                    OrderChange::Assigned { to }
                }),
                Command::new('p', t!("order.do_part"), part),
                Command::new('t', t!("order.do_time"), time),
                text(
                    'c',
                    t!("order.do_close"),
                    t!("order.what_was_done"),
                    |note| OrderChange::Closed { note },
                ),
            ]);
        }
        commands.push(export::print(
            format!("order-{order}"),
            Query::Order(order),
            documents::order::document,
        ));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        view.answer().into_iter().for_each(|order| {
            canvas.document(
                area,
                &documents::order::document(order, view.render_context()),
            )
        });
    }
}
