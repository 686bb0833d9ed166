//! `order`.

use super::context::Context;
use super::options::{Format, Range, oldest_first, positive};
use super::output::CommandResult;
use crate::base::ids::{MachineId, OrderId};
use crate::documents::{self, exports};
use crate::domain::maintenance::{Order, OrderChange};
use crate::station::{Query, UpkeepRequest};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.order_list"))]
    List {
        #[arg(long, help = t!("cli.all_orders"))]
        all: bool,
        #[command(flatten)]
        range: Range,
        #[command(flatten)]
        format: Format,
    },
    #[command(about = t!("cli.order_show"))]
    Show { id: u64 },
    #[command(about = t!("order.do_open"))]
    Open { machine: MachineId, title: String },
    #[command(about = t!("order.do_assign"))]
    Assign { id: u64, to: String },
    #[command(about = t!("order.do_note"))]
    Note { id: u64, note: String },
    #[command(about = t!("order.do_part"))]
    Part {
        id: u64,
        part: String,
        #[arg(long, default_value = "1", value_parser = positive)]
        quantity: f64,
    },
    #[command(about = t!("order.do_time"))]
    Time { id: u64, minutes: u32 },
    #[command(about = t!("order.do_close"))]
    Close { id: u64, note: String },
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    let (id, change) = match command {
        Command::List { all, range, format } => {
            let mut orders: Vec<Order> = oldest_first(context.ask(Query::Orders(range.scope()))?);
            orders.retain(|order| all || order.closed().is_none());
            return context.list(&orders, &format);
        }
        Command::Show { id } => {
            let order: Order = context.ask(Query::Order(OrderId(id)))?;
            let object = exports::table([&order], context.render_context())
                .objects()
                .next();
            return context.out.either(
                &object,
                documents::order::document(&order, context.render_context()).text(),
            );
        }
        Command::Open { machine, title } => {
            return context.change(UpkeepRequest::OpenOrder { machine, title });
        }
        Command::Assign { id, to } => (id, OrderChange::Assigned { to }),
        Command::Note { id, note } => (id, OrderChange::Noted { note }),
        Command::Part { id, part, quantity } => (id, OrderChange::PartUsed { part, quantity }),
        Command::Time { id, minutes } => (id, OrderChange::TimeSpent { minutes }),
        Command::Close { id, note } => (id, OrderChange::Closed { note }),
    };
    context.change(UpkeepRequest::ChangeOrder {
        order: OrderId(id),
        change,
    })
}
