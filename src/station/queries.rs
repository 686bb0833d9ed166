//! Questions, which anybody may ask and which change nothing.

use std::slice;

use chrono::{NaiveDate, TimeDelta};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::calendar::suspend_shelves;
use super::faults::no_fault;
use super::upkeep::no_order;
use super::{MachineCall, Outcome, Refusal, Station};
use crate::base::clock::Time;
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, OrderId, RunId};
use crate::base::payload::{Content, Payload};
use crate::domain::faults::Fault;
use crate::records::history::{Entry, Kind};
use crate::records::query::{self, FaultFilter, FaultState, RunFilter};
use crate::records::tables::ORDERS;
use crate::records::{OpenItems, Scope};

const SHIFT_ENTRIES: usize = 2000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Query {
    OpenItems,
    Faults(FaultFilter),
    Fault(FaultId),
    Catalogue,
    Statistics {
        machine: Option<MachineId>,
        days: u32,
    },
    Runs(RunFilter),
    /// With every step.
    RunRecords(RunFilter),
    Run(RunId),
    Trends(MachineId),
    Live(MachineId),
    /// Answered by a kind of machine.
    Machine(MachineCall),
    Dues(NaiveDate),
    Orders(Scope),
    Order(OrderId),
    History(Scope, Option<Kind>),
    HandOver {
        hours: Option<u32>,
    },
}

/// What one shift tells the next.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HandOver {
    pub from: Time,
    pub to: Time,
    /// The oldest first.
    pub entries: Vec<Entry>,
    pub open_items: OpenItems,
}

/// A machine at this moment, for a command that works it from another process.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Live {
    pub connecting: bool,
    pub trouble: Option<Text>,
    /// Absent unless the link is up.
    pub state: Option<String>,
    /// What its driver last said of itself.
    pub status: Option<Payload>,
    pub warnings: Vec<Text>,
}

impl Live {
    /// The status in the driver's own type, or its default before the driver has spoken.
    pub fn status_as<T: Content + Clone + Default + DeserializeOwned>(&self) -> T {
        self.status
            .clone()
            .and_then(Payload::take)
            .unwrap_or_default()
    }
}

impl Station {
    pub(super) fn answer(&self, question: Query) -> Outcome {
        let (store, now) = (&self.records.store, self.now());
        Ok(match question {
            Query::OpenItems => OpenItems::clone(&self.open_items).into(),
            Query::Faults(filter) => self.faults(&filter)?.into(),
            Query::Fault(id) => {
                let mut record = query::fault(store, id)?.ok_or_else(|| no_fault(id))?;
                suspend_shelves(
                    slice::from_mut(&mut record.fault),
                    now,
                    self.open_items.totals.newest,
                );
                record.into()
            }
            Query::Catalogue => self.shop.catalogue.search("").into(),
            Query::Statistics { machine, days } => query::statistics(
                store,
                machine.as_ref(),
                now - TimeDelta::days(days.min(36_500).into()),
                now,
            )?
            .into(),
            Query::Runs(filter) => query::runs(store, &filter)?.into(),
            Query::RunRecords(filter) => {
                let records = query::runs(store, &filter)?
                    .into_iter()
                    .filter_map(|run| query::run(store, run.id).transpose());
                records.collect::<Result<Vec<_>, _>>()?.into()
            }
            Query::Run(id) => query::run(store, id)?
                .ok_or_else(|| msg!("run.no_such", id = id))?
                .into(),
            Query::Trends(machine) => query::trends(store, &machine)?.into(),
            Query::Live(machine) => self.live(&machine)?.into(),
            Query::Machine(_) => return Err(MachineCall::not_understood()),
            Query::Dues(day) => query::dues(store, &self.shop, day, self.open_items.today)?.into(),
            Query::Orders(scope) => query::orders(store, &scope)?.into(),
            Query::Order(id) => ORDERS.get(store, id.0)?.ok_or_else(|| no_order(id))?.into(),
            Query::History(scope, kind) => query::history(store, &scope, kind)?.into(),
            Query::HandOver { hours } => self
                .hand_over(hours.unwrap_or(self.shop.settings.shift_hours))?
                .into(),
        })
    }

    fn faults(&self, filter: &FaultFilter) -> Result<Vec<Fault>, Refusal> {
        let now = self.now();
        let mut faults = query::faults(&self.records.store, filter, now)?;
        suspend_shelves(&mut faults, now, self.open_items.totals.newest);
        if filter.state == Some(FaultState::Shelved) {
            faults.retain(|fault| fault.is_shelved(now));
        }
        Ok(faults)
    }

    fn live(&self, machine: &MachineId) -> Result<Live, Error> {
        let monitor = self.monitor(machine)?;
        let readings = monitor.readings();
        Ok(Live {
            connecting: monitor.is_connecting(),
            trouble: readings.trouble,
            state: readings.state,
            status: monitor.status(),
            warnings: monitor.warnings(),
        })
    }

    fn hand_over(&self, hours: u32) -> Result<HandOver, Refusal> {
        let to = self.now();
        let from = to - TimeDelta::hours(hours.min(8760).into());
        let scope = Scope {
            from: Some(from.date_naive()),
            limit: Some(SHIFT_ENTRIES),
            ..Scope::default()
        };
        let entries = query::history(&self.records.store, &scope, None)?
            .into_iter()
            .rev();
        let entries = entries
            .filter(|entry| entry.stamp.at >= from && entry.withdrawn.is_none())
            .collect();
        Ok(HandOver {
            from,
            to,
            entries,
            open_items: OpenItems::clone(&self.open_items),
        })
    }
}
