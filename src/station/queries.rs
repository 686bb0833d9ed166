//! Questions, which anybody may ask and which change nothing.

use std::slice;

use chrono::{NaiveDate, TimeDelta};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::faults::FaultError;
use super::runs::RunError;
use super::{MachineCall, Outcome, Station, calendar, upkeep};
use crate::base::clock::Time;
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, OrderId, RunId};
use crate::base::payload::{Content, Payload};
use crate::records::history::{Entry, Kind};
use crate::records::query::{self, FaultFilter, FaultState, RunFilter};
use crate::records::{OpenItems, Scope};

const MAX_SHIFT_ENTRIES: usize = 2000;
/// A year.
const MAX_SHIFT_HOURS: u32 = 365 * 24;
/// A century.
const MAX_STATISTICS_DAYS: u32 = 100 * 365;

/// A question about the records or a live machine.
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

/// A machine at this moment, for a command that operates it from another process.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Live {
    pub connecting: bool,
    /// Why the link, or a part of the machine, gives no readings.
    pub trouble: Option<Text>,
    /// Absent unless the link is up.
    pub state: Option<String>,
    /// The status that its driver last reported.
    pub status: Option<Payload>,
    pub warnings: Vec<Text>,
}

impl Live {
    /// The status in the driver's own type, or its default before the driver has reported one.
    pub fn status_as<T: Content + Clone + Default + DeserializeOwned>(&self) -> T {
        self.status
            .clone()
            .and_then(Payload::take)
            .unwrap_or_default()
    }
}

pub fn answer(station: &Station, question: Query) -> Outcome {
    let store = &station.records.store;
    match question {
        Query::OpenItems => Ok(OpenItems::clone(&station.open_items).into()),
        Query::Faults(filter) => faults(station, &filter),
        Query::Fault(id) => fault(station, id),
        Query::Catalogue => Ok(station.shop.catalogue.search("").into()),
        Query::Statistics { machine, days } => statistics(station, machine.as_ref(), days),
        Query::Runs(filter) => Ok(query::runs(store, &filter)?.into()),
        Query::RunRecords(filter) => run_records(station, &filter),
        Query::Run(id) => {
            let record = query::run(store, id)?.ok_or(RunError::NoSuchRun(id))?;
            Ok(record.into())
        }
        Query::Trends(machine) => Ok(query::trends(store, &machine)?.into()),
        Query::Live(machine) => live(station, &machine),
        // The dispatcher gives these to their service.
        Query::Machine(_) => Err(MachineCall::not_understood()),
        Query::Dues(day) => {
            let dues = query::dues(store, &station.shop, day, station.open_items.today)?;
            Ok(dues.into())
        }
        Query::Orders(scope) => Ok(query::orders(store, &scope)?.into()),
        Query::Order(id) => Ok(upkeep::find_order(station, id)?.into()),
        Query::History(scope, kind) => Ok(query::history(store, &scope, kind)?.into()),
        Query::HandOver { hours } => hand_over(station, hours),
    }
}

fn faults(station: &Station, filter: &FaultFilter) -> Outcome {
    let now = station.now();
    let mut faults = query::faults(&station.records.store, filter, now)?;
    calendar::suspend_shelving(&mut faults, now, station.open_items.totals.newest);
    if filter.state == Some(FaultState::Shelved) {
        faults.retain(|fault| fault.is_shelved(now));
    }
    Ok(faults.into())
}

fn fault(station: &Station, id: FaultId) -> Outcome {
    let record = query::fault(&station.records.store, id)?;
    let mut record = record.ok_or(FaultError::NoSuchFault(id))?;
    let faults = slice::from_mut(&mut record.fault);
    calendar::suspend_shelving(faults, station.now(), station.open_items.totals.newest);
    Ok(record.into())
}

fn statistics(station: &Station, machine: Option<&MachineId>, days: u32) -> Outcome {
    let to = station.now();
    let from = to - TimeDelta::days(days.min(MAX_STATISTICS_DAYS).into());
    Ok(query::statistics(&station.records.store, machine, from, to)?.into())
}

fn run_records(station: &Station, filter: &RunFilter) -> Outcome {
    let store = &station.records.store;
    let mut records = Vec::new();
    for run in query::runs(store, filter)? {
        if let Some(record) = query::run(store, run.id)? {
            records.push(record);
        }
    }
    Ok(records.into())
}

fn live(station: &Station, machine: &MachineId) -> Outcome {
    let monitor = station.monitor(machine)?;
    let readings = monitor.readings();
    let live = Live {
        connecting: monitor.is_connecting(),
        trouble: readings.trouble,
        state: readings.state,
        status: monitor.status(),
        warnings: monitor.warnings(),
    };
    Ok(live.into())
}

fn hand_over(station: &Station, hours: Option<u32>) -> Outcome {
    let hours = hours.unwrap_or(station.shop.settings.shift_hours);
    let to = station.now();
    let from = to - TimeDelta::hours(hours.min(MAX_SHIFT_HOURS).into());
    let scope = Scope {
        from: Some(from.date_naive()),
        limit: Some(MAX_SHIFT_ENTRIES),
        ..Scope::default()
    };
    let mut entries = query::history(&station.records.store, &scope, None)?;
    entries.retain(|entry| entry.stamp.at >= from && entry.withdrawn.is_none());
    entries.reverse();
    let summary = HandOver {
        from,
        to,
        entries,
        open_items: OpenItems::clone(&station.open_items),
    };
    Ok(summary.into())
}
