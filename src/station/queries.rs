//! Questions, which anybody may ask and which change nothing.

use std::slice;

use chrono::{NaiveDate, TimeDelta};
use serde::{Deserialize, Serialize};

use super::calendar::suspend_shelves;
use super::faults::no_fault;
use super::upkeep::no_order;
use super::{Outcome, Refusal, Station};
use crate::clock::Time;
use crate::faults::Fault;
use crate::i18n::Text;
use crate::names::{FaultId, MachineId, OrderId, RunId};
use crate::records::history::{Entry, Kind};
use crate::records::query::{self, FaultFilter, FaultState, RunFilter};
use crate::records::tables::ORDERS;
use crate::records::tables::{BACKUPS, JOB_LIST, JOBS, TEST_LIST, TESTS};
use crate::records::{Board, Scope};

const SHIFT_ENTRIES: usize = 2000;
const BACKUPS_LISTED: usize = 100;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Query {
    Board,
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
    Tests(Scope),
    /// The tests of the same run, with their curves.
    SeriesOf(crate::names::TestId),
    Calibrations(MachineId),
    Live(MachineId),
    Jobs(Scope),
    /// The way back into the loaded program: at a line, or after the tool change that is waiting.
    Approach {
        machine: MachineId,
        from_line: Option<u32>,
    },
    /// Of a controller's settings, the newest first.
    Backups(MachineId),
    /// Read from the drive of this axis now.
    Parameters(MachineId, String),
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
    pub board: Board,
}

/// A machine at this moment, for a command that works it from another process.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Live {
    pub connecting: bool,
    pub trouble: Option<Text>,
    /// Absent unless the link is up.
    pub state: Option<String>,
    pub controller: crate::drivers::grbl::Controller,
    pub last_job: Option<crate::gcode::job::Job>,
    pub rig: crate::drivers::asda::RigState,
}

impl Station {
    pub(super) fn answer(&self, question: Query) -> Outcome {
        let (store, now) = (&self.records.store, self.now());
        Ok(match question {
            Query::Board => Board::clone(&self.board).into(),
            Query::Faults(filter) => self.faults(&filter)?.into(),
            Query::Fault(id) => {
                let mut record = query::fault(store, id)?.ok_or_else(|| no_fault(id))?;
                suspend_shelves(slice::from_mut(&mut record.fault), now, self.board.tally.newest);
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
            Query::Run(id) => query::run(store, id)?.ok_or_else(|| msg!("run.no_such", id = id))?.into(),
            Query::Trends(machine) => query::trends(store, &machine)?.into(),
            Query::Tests(scope) => TEST_LIST.rows(store, &TESTS, &scope, &[])?.into(),
            Query::SeriesOf(test) => self.series_of(test)?.into(),
            Query::Calibrations(machine) => self.calibrations(&machine)?.into(),
            Query::Live(machine) => self.live(&machine)?.into(),
            Query::Parameters(machine, axis) => self.parameters(&machine, &axis)?.into(),
            Query::Jobs(scope) => JOB_LIST.rows(store, &JOBS, &scope, &[])?.into(),
            Query::Approach { machine, from_line } => self.approach(&machine, from_line)?.into(),
            Query::Backups(machine) => BACKUPS.newest(store, &machine, BACKUPS_LISTED)?.into(),
            Query::Dues(day) => query::dues(store, &self.shop, day, self.board.today)?.into(),
            Query::Orders(scope) => query::orders(store, &scope)?.into(),
            Query::Order(id) => ORDERS.get(store, id.0)?.ok_or_else(|| no_order(id))?.into(),
            Query::History(scope, kind) => query::history(store, &scope, kind)?.into(),
            Query::HandOver { hours } => {
                self.hand_over(hours.unwrap_or(self.shop.settings.shift_hours))?.into()
            }
        })
    }

    fn faults(&self, filter: &FaultFilter) -> Result<Vec<Fault>, Refusal> {
        let now = self.now();
        let mut faults = query::faults(&self.records.store, filter, now)?;
        suspend_shelves(&mut faults, now, self.board.tally.newest);
        if filter.state == Some(FaultState::Shelved) {
            faults.retain(|fault| fault.is_shelved(now));
        }
        Ok(faults)
    }

    fn live(&self, machine: &MachineId) -> Result<Live, Text> {
        let monitor = self.monitor(machine)?;
        let readings = monitor.readings();
        Ok(Live {
            connecting: monitor.is_connecting(),
            trouble: readings.trouble,
            state: readings.state,
            controller: crate::drivers::grbl::Controller::clone(&monitor.controller()),
            rig: crate::drivers::asda::RigState::clone(&monitor.rig()),
            last_job: self.board.last_jobs.get(machine).cloned(),
        })
    }

    fn hand_over(&self, hours: u32) -> Result<HandOver, Refusal> {
        let to = self.now();
        let from = to - TimeDelta::hours(hours.min(8760).into());
        let scope = Scope { from: Some(from.date_naive()), limit: Some(SHIFT_ENTRIES), ..Scope::default() };
        let entries = query::history(&self.records.store, &scope, None)?.into_iter().rev();
        let entries = entries.filter(|entry| entry.stamp.at >= from && entry.withdrawn.is_none()).collect();
        Ok(HandOver { from, to, entries, board: Board::clone(&self.board) })
    }
}
