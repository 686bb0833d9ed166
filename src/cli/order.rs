//! `order`: opens, changes and lists work orders.

use super::context::Context;
use super::options::{Format, Range, oldest_first, positive};
use super::output::CommandResult;
use crate::base::ids::{MachineId, OrderId};
use crate::documents::{self, exports};
use crate::domain::maintenance::{OrderChange, WorkOrder};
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

fn show(id: OrderId, context: &mut Context) -> CommandResult {
    let order: WorkOrder = context.ask(Query::Order(id))?;
    let render = context.render_context();
    let object = exports::object(&order, render);
    let document = documents::order::document(&order, render);
    context.out.either(&object, document.text())
}

fn update(id: u64, change: OrderChange, context: &mut Context) -> CommandResult {
    let order = OrderId(id);
    context.change(UpkeepRequest::ChangeOrder { order, change })
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::List { all, range, format } => {
            let mut orders: Vec<WorkOrder> =
                oldest_first(context.ask(Query::Orders(range.scope()))?);
            orders.retain(|order| all || order.closed().is_none());
            context.list(&orders, &format)
        }
        Command::Show { id } => show(OrderId(id), context),
        Command::Open { machine, title } => {
            context.change(UpkeepRequest::OpenOrder { machine, title })
        }
        Command::Assign { id, to } => update(id, OrderChange::Assigned { to }, context),
        Command::Note { id, note } => update(id, OrderChange::Noted { note }, context),
        Command::Part { id, part, quantity } => {
            update(id, OrderChange::PartUsed { part, quantity }, context)
        }
        Command::Time { id, minutes } => update(id, OrderChange::TimeSpent { minutes }, context),
        Command::Close { id, note } => update(id, OrderChange::Closed { note }, context),
    }
}
