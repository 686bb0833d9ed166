//! Opening work orders by hand, and changing them.

use super::UpkeepError;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, OrderId};
use crate::base::input::{self, MAX_NOTE_CHARS, MAX_TITLE_CHARS};
use crate::domain::maintenance::{OrderChange, OrderOrigin, WorkOrder};
use crate::domain::people::Role;
use crate::records::tables::ORDERS;
use crate::records::{Event, OpenItems};
use crate::station::{Actor, Outcome, Refusal, Station, done_with};

pub fn next_order_id(open_items: &OpenItems) -> OrderId {
    OrderId(open_items.totals.last_order + 1)
}

pub fn find_order(station: &Station, id: OrderId) -> Result<WorkOrder, Refusal> {
    let order = ORDERS.get(&station.records.store, id.0)?;
    Ok(order.ok_or(UpkeepError::NoSuchOrder(id))?)
}

pub fn open(station: &mut Station, actor: &Actor, machine: MachineId, title: &str) -> Outcome {
    station.shop.machine(&machine)?;
    let title = input::required(title, MAX_TITLE_CHARS, &msg!("field.title"))?;
    let order = next_order_id(&station.open_items);
    let message = msg!("history.order_opened", id = order, title = title);
    let event = Event::OrderOpened {
        order,
        machine,
        title: Text::same(title),
        origin: OrderOrigin::Hand,
    };
    station.record(&actor.name, vec![event])?;
    done_with(order.0, message)
}

pub fn change(station: &mut Station, actor: &Actor, id: OrderId, change: OrderChange) -> Outcome {
    let order = find_order(station, id)?;
    // Anybody may add a note, even to a closed order.
    if !matches!(change, OrderChange::Noted { .. }) {
        if order.closed().is_some() {
            return Err(UpkeepError::OrderClosed(id).into());
        }
        actor.require(Role::Maintainer)?;
    }
    let change = validate(&station.open_items, change)?;
    let message = msg!("history.order_changed", id = id, change = change.describe());
    station.record(&actor.name, vec![Event::OrderChanged { order: id, change }])?;
    done_with(id.0, message)
}

/// Gives the change back with its text trimmed, and any name spelt as it is registered.
fn validate(open_items: &OpenItems, mut change: OrderChange) -> Result<OrderChange, Refusal> {
    match &mut change {
        OrderChange::Assigned { to } => *to = Actor::named(open_items, to)?.name,
        OrderChange::Noted { note } | OrderChange::Closed { note } => {
            *note = input::required(note, MAX_NOTE_CHARS, &msg!("field.note"))?;
        }
        OrderChange::PartUsed { part, quantity } => {
            if *quantity <= 0.0 {
                return Err(UpkeepError::NotPositive.into());
            }
            *part = input::required(part, MAX_TITLE_CHARS, &msg!("field.part"))?;
        }
        OrderChange::TimeSpent { minutes } => {
            if *minutes == 0 {
                return Err(UpkeepError::NotPositive.into());
            }
        }
    }
    Ok(change)
}
