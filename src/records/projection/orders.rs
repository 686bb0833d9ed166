//! Work orders.

use super::Projection;
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId, OrderId};
use crate::domain::maintenance::order::{FailedProcedure, OrderLine};
use crate::domain::maintenance::{OrderChange, OrderOrigin, WorkOrder};
use crate::records::history::{Kind, Target};
use crate::records::store::IndexResult;
use crate::records::tables::{OPEN_ORDERS, ORDER_LIST, ORDERS, RUNS};

impl Projection<'_> {
    pub(super) fn open_order(
        &mut self,
        id: OrderId,
        machine: &MachineId,
        title: &Text,
        origin: &OrderOrigin,
    ) -> IndexResult<()> {
        self.totals.last_order = self.totals.last_order.max(id.0);
        let failed_run = match origin {
            OrderOrigin::FailedStep { run } => RUNS.get(self.store, run.0)?,
            _ => None,
        };
        let day = self.stamp.at.date_naive();
        ORDER_LIST.put(self.store, Some(machine), day, id.0, Vec::new())?;
        self.save_order(&WorkOrder {
            id,
            machine: machine.clone(),
            title: title.clone(),
            origin: origin.clone(),
            failed: failed_run.map(|run| FailedProcedure {
                id: run.procedure,
                purpose: run.purpose,
            }),
            opened: self.stamp.clone(),
            lines: Vec::new(),
        })?;
        let text = msg!("history.order_opened", id = id, title = title);
        self.note(Some(machine), Kind::Order, text, Some(Target::Order(id)))
    }

    pub(super) fn change_order(&mut self, id: OrderId, change: &OrderChange) -> IndexResult<()> {
        self.totals.last_order = self.totals.last_order.max(id.0);
        let Some(mut order) = ORDERS.get(self.store, id.0)? else {
            return Ok(());
        };
        order.lines.push(OrderLine {
            entry: self.entry,
            stamp: self.stamp.clone(),
            change: change.clone(),
            withdrawn: None,
        });
        self.save_order(&order)?;
        let text = msg!("history.order_changed", id = id, change = change.describe());
        let target = Target::OrderLine(id);
        self.note(Some(&order.machine), Kind::Order, text, Some(target))
    }

    pub(super) fn withdraw_order_line(
        &mut self,
        id: OrderId,
        entry: EntryId,
        reason: &str,
    ) -> IndexResult<()> {
        let Some(mut order) = ORDERS.get(self.store, id.0)? else {
            return Ok(());
        };
        for line in &mut order.lines {
            if line.entry == entry {
                line.withdrawn = Some(reason.to_owned());
            }
        }
        self.save_order(&order)
    }

    fn save_order(&mut self, order: &WorkOrder) -> IndexResult<()> {
        let id = order.id.0;
        OPEN_ORDERS.put_if(order.closed().is_none(), self.store, id, &id)?;
        ORDERS.put(self.store, id, order)
    }
}
