//! Schedules, completions, meters by hand, and work orders.

mod orders;
mod tasks;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use self::orders::{find_order, next_order_id};
pub use self::tasks::seed_schedules;
use super::{Actor, Outcome, Station, done};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, OrderId};
use crate::domain::maintenance::import::Imported;
use crate::domain::maintenance::{Meter, Meters, OrderChange, TaskPlan};
use crate::records::Event;

/// The most that one entry by hand may add to a meter.
const MAX_USAGE: f64 = 1e7;

/// A request about maintenance. `from` is the date that a schedule is counted from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum UpkeepRequest {
    Add {
        plan: TaskPlan,
        from: Option<NaiveDate>,
    },
    Edit {
        plan: TaskPlan,
        from: Option<NaiveDate>,
    },
    Import(Vec<Imported>),
    Retire {
        machine: MachineId,
        task: String,
    },
    Complete {
        machine: MachineId,
        task: String,
        on: Option<NaiveDate>,
        checked: Vec<Text>,
        note: String,
    },
    AddUsage {
        machine: MachineId,
        meter: Meter,
        /// In the meter's own unit.
        amount: f64,
    },
    OpenOrder {
        machine: MachineId,
        title: String,
    },
    ChangeOrder {
        order: OrderId,
        change: OrderChange,
    },
}

#[derive(Debug)]
enum UpkeepError {
    TaskExists {
        machine: MachineId,
        task: String,
    },
    UsageOutOfRange,
    NoSuchOrder(OrderId),
    OrderClosed(OrderId),
    /// A quantity of parts, or a time spent.
    NotPositive,
}

impl UserError for UpkeepError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::TaskExists { .. } | Self::OrderClosed(_) => ErrorCode::WrongState,
            Self::UsageOutOfRange | Self::NotPositive => ErrorCode::BadInput,
            Self::NoSuchOrder(_) => ErrorCode::NotFound,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::TaskExists { machine, task } => {
                msg!("task.exists", machine = machine, task = task)
            }
            Self::UsageOutOfRange => msg!("meter.range", max = MAX_USAGE),
            Self::NoSuchOrder(id) => msg!("order.no_such", id = id),
            Self::OrderClosed(id) => msg!("order.is_closed", id = id),
            Self::NotPositive => msg!("input.positive"),
        }
    }
}

pub fn handle(station: &mut Station, actor: &Actor, request: UpkeepRequest) -> Outcome {
    match request {
        UpkeepRequest::Add { plan, from } => tasks::add(station, actor, plan, from),
        UpkeepRequest::Edit { plan, from } => tasks::edit(station, actor, plan, from),
        UpkeepRequest::Import(rows) => tasks::import(station, actor, &rows),
        UpkeepRequest::Retire { machine, task } => tasks::retire(station, actor, machine, &task),
        UpkeepRequest::Complete {
            machine,
            task,
            on,
            checked,
            note,
        } => {
            let plan = tasks::find(station, &machine, &task)?.plan;
            tasks::complete(station, actor, &plan, on, checked, &note)
        }
        UpkeepRequest::AddUsage {
            machine,
            meter,
            amount,
        } => add_usage(station, actor, machine, meter, amount),
        UpkeepRequest::OpenOrder { machine, title } => {
            orders::open(station, actor, machine, &title)
        }
        UpkeepRequest::ChangeOrder { order, change } => {
            orders::change(station, actor, order, change)
        }
    }
}

fn add_usage(
    station: &mut Station,
    actor: &Actor,
    machine: MachineId,
    meter: Meter,
    amount: f64,
) -> Outcome {
    station.shop.machine(&machine)?;
    let is_in_range = amount > 0.0 && amount <= MAX_USAGE;
    if !is_in_range {
        return Err(UpkeepError::UsageOutOfRange.into());
    }
    let event = Event::Metered {
        machine,
        added: Meters::of(meter, amount),
        by_hand: true,
    };
    station.record(&actor.name, vec![event])?;
    done(msg!("history.metered", amount = meter.amount(amount)))
}
