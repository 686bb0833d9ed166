//! Work orders.

use super::filter;
use crate::base::ids::{MachineId, OrderId};
use crate::base::input;
use crate::documents;
use crate::domain::maintenance::{OrderChange, WorkOrder};
use crate::records::Scope;
use crate::station::UpkeepRequest;
use crate::ui::export;
use crate::ui::prelude::*;

/// The list of work orders.
pub struct OrdersPage;

/// Every open one, however old, and then the newest closed ones.
fn listed_orders<'a>(view: &'a View<'_>) -> impl Iterator<Item = &'a WorkOrder> {
    let open = view.open_items.orders.iter().rev();
    let newest = view.rows::<WorkOrder>().iter();
    open.chain(newest.filter(|order| order.closed().is_some()))
}

fn new_order_form(view: &View<'_>) -> Form {
    let fields = [Field::machine(view), Field::blank(t!("field.title"))];
    Form::new(t!("order.do_open"), fields, |[machine, title], view| {
        Ok(Action::ask(UpkeepRequest::OpenOrder {
            machine: machine.machine_id(view),
            title: title.text(),
        }))
    })
}

impl Page for OrdersPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("screen.orders")
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Orders(filter::on_screen(&Scope::default())))
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = Vec::new();
        if let Some(order) = view.chosen(listed_orders(view)) {
            let open = Action::open(OrderPage(order.id));
            commands.push(Command::enter(t!("key.open"), open));
        }
        commands.push(Command::form('n', new_order_form(view)));
        commands.push(export::rows::<WorkOrder>(Query::Orders(Scope::default())));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let listing = listing(listed_orders(view), view.render_context());
        canvas.list(area, &listing, &t!("order.none"));
    }
}

/// One work order, with all that was done under it.
pub struct OrderPage(pub OrderId);

impl OrderPage {
    /// A form for a change that needs one text.
    fn text_form(
        &self,
        title: String,
        label: String,
        to_change: fn(String) -> OrderChange,
    ) -> Form {
        let order = self.0;
        Form::single_field(title, label, move |text| {
            let change = to_change(text);
            UpkeepRequest::ChangeOrder { order, change }
        })
    }

    fn note_form(&self) -> Form {
        let to_change = |note| OrderChange::Noted { note };
        self.text_form(t!("order.do_note"), t!("field.note"), to_change)
    }

    fn assign_form(&self) -> Form {
        let to_change = |to| OrderChange::Assigned { to };
        self.text_form(t!("order.do_assign"), t!("field.name"), to_change)
    }

    fn close_form(&self) -> Form {
        let to_change = |note| OrderChange::Closed { note };
        self.text_form(t!("order.do_close"), t!("order.what_was_done"), to_change)
    }

    fn part_form(&self) -> Form {
        let order = self.0;
        let fields = [
            Field::blank(t!("field.part")),
            Field::filled(t!("field.quantity"), 1),
        ];
        Form::new(t!("order.do_part"), fields, move |[part, quantity], _| {
            let change = OrderChange::PartUsed {
                part: part.text(),
                quantity: quantity.read(input::amount)?,
            };
            Ok(Action::ask(UpkeepRequest::ChangeOrder { order, change }))
        })
    }

    fn time_form(&self) -> Form {
        let order = self.0;
        let minutes = Field::blank(t!("field.minutes"));
        Form::new(t!("order.do_time"), [minutes], move |[minutes], _| {
            let minutes = minutes.read(input::whole)?;
            let change = OrderChange::TimeSpent { minutes };
            Ok(Action::ask(UpkeepRequest::ChangeOrder { order, change }))
        })
    }
}

impl Page for OrderPage {
    fn title(&self, _: &View<'_>) -> String {
        t!("order.title", id = self.0)
    }

    fn query(&self, _: &View<'_>) -> Option<Query> {
        Some(Query::Order(self.0))
    }

    fn machine(&self, view: &View<'_>) -> Option<MachineId> {
        Some(view.answer::<WorkOrder>()?.machine.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let mut commands = vec![Command::form('n', self.note_form())];
        if let Some(order) = view.answer::<WorkOrder>()
            && order.closed().is_none()
        {
            commands.extend([
                Command::form('s', self.assign_form()),
                Command::form('p', self.part_form()),
                Command::form('t', self.time_form()),
                Command::form('c', self.close_form()),
            ]);
        }
        let file_name = format!("order-{}", self.0);
        let query = Query::Order(self.0);
        commands.push(export::print(file_name, query, documents::order::document));
        commands
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        if let Some(order) = view.answer() {
            let document = documents::order::document(order, view.render_context());
            canvas.document(area, &document);
        }
    }
}
