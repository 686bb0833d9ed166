//! Everything that is open or due now: what the interlocks decide on, and what the screens show.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};

use super::projection::procedure_of;
use super::query;
use super::store::{IndexResult, Store};
use super::table::Table;
use super::tables::{self, Totals};
use crate::base::ids::{MachineId, RunId};
use crate::base::input;
use crate::config::Shop;
use crate::domain::faults::Fault;
use crate::domain::maintenance::{Due, Meters, Order};
use crate::domain::people::{Lock, Operator};
use crate::domain::sop::{Finding, Mark, Passed, Procedure, Run, RunState, Step, StepTool};
use crate::records::machines::calibration::{Calibration, Point};
use crate::records::machines::cut_list::CutList;
use crate::records::machines::drive::{Commission, Overrule};
use crate::records::machines::job::Job;
use crate::records::machines::tensile::Test;

/// A meter's rate of use is its average over this many days.
const RATE_DAYS: u64 = 28;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenRun {
    pub run: Run,
    pub procedure: Arc<Procedure>,
}

impl OpenRun {
    pub fn tool<T: StepTool>(&self) -> Option<T> {
        self.step()?.tool()
    }

    /// What the last step with this tool found.
    pub fn found_by(&self, tool: impl StepTool) -> Option<&Finding> {
        self.procedure
            .steps
            .iter()
            .zip(&self.run.marks)
            .rev()
            .find_map(|(step, mark)| match mark {
                Some(Mark::Done(finding)) if step.tool() == Some(tool) => Some(finding),
                _ => None,
            })
    }
    pub fn read(store: &Store, run: Run) -> IndexResult<Self> {
        Ok(Self {
            procedure: procedure_of(store, &run.machine, &run.procedure, &run.revision)?,
            run,
        })
    }

    /// The step that is being worked on, unless the run is paused or stopped.
    pub fn step(&self) -> Option<&Step> {
        self.run
            .step(&self.procedure)
            .filter(|_| self.run.state == RunState::Active)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct OpenItems {
    pub seq: u64,
    pub today: NaiveDate,
    pub totals: Totals,
    pub faults: Vec<Fault>,
    pub runs: Vec<OpenRun>,
    pub locks: Vec<Lock>,
    /// The most urgent first. Retired tasks come last.
    pub dues: Vec<Due>,
    pub orders: Vec<Order>,
    pub operators: Vec<Operator>,
    pub meters: BTreeMap<MachineId, Meters>,
    /// When each machine's pre-start check last passed.
    pub prestarts: BTreeMap<MachineId, Passed>,
    /// The one in force.
    pub calibrations: BTreeMap<MachineId, Calibration>,
    /// Of the open runs.
    pub points: Vec<Point>,
    pub tests: Vec<Test>,
    pub cut_lists: BTreeMap<MachineId, CutList>,
    pub commissions: Vec<Commission>,
    #[serde(default)]
    pub overrules: Vec<Overrule>,
    pub last_jobs: BTreeMap<MachineId, Job>,
}

pub(super) fn open_rows<T: Serialize + serde::de::DeserializeOwned>(
    store: &Store,
    open: &Table<u64>,
    table: &Table<T>,
) -> IndexResult<Vec<T>> {
    open.all(store, ())?
        .into_iter()
        .filter_map(|id| table.get(store, id).transpose())
        .collect()
}

fn daily_rate(store: &Store, machine: &MachineId, today: NaiveDate) -> IndexResult<Meters> {
    let first = today
        .checked_sub_days(Days::new(RATE_DAYS - 1))
        .unwrap_or(today);
    let days = tables::METER_DAYS
        .between(store, (machine, first), (machine, today))
        .collect::<IndexResult<Vec<_>>>()?;
    // A machine that was first used last week is averaged over that week.
    let since = tables::METER_DAYS
        .between(store, machine, machine)
        .next()
        .transpose()?
        .map_or(first, |(day, _)| day.max(first));
    let share = 1.0 / ((today - since).num_days() + 1).max(1) as f64;
    Ok(days
        .iter()
        .fold(Meters::default(), |sum, (_, added)| sum.plus(share, added)))
}

/// The tasks of the shop's machines as they stand on `day`, by the use measured up to `today`.
pub(super) fn dues(
    store: &Store,
    shop: &Shop,
    day: NaiveDate,
    today: NaiveDate,
) -> IndexResult<Vec<Due>> {
    let mut dues = Vec::new();
    for machine in shop.machines.iter().map(|machine| &machine.id) {
        let meters = tables::METERS.get(store, machine)?.unwrap_or_default();
        let rate = daily_rate(store, machine, today)?;
        dues.extend(
            tables::TASKS
                .all(store, machine)?
                .into_iter()
                .map(|task| task.due(day, &meters, &rate)),
        );
    }
    dues.sort_by_key(|due| {
        (
            due.task.retired,
            Reverse(due.status),
            due.expected_on().unwrap_or(NaiveDate::MAX),
        )
    });
    Ok(dues)
}

impl OpenItems {
    pub fn read(store: &Store, shop: &Shop, today: NaiveDate) -> IndexResult<Self> {
        let runs = open_rows(store, &tables::OPEN_RUNS, &tables::RUNS)?;
        let mut open_items = Self {
            seq: store.summary.position.seq,
            today,
            totals: tables::TOTALS.get(store, ())?.unwrap_or_default(),
            faults: open_rows(store, &tables::OPEN_FAULTS, &tables::FAULTS)?,
            runs: runs
                .into_iter()
                .map(|run| OpenRun::read(store, run))
                .collect::<IndexResult<_>>()?,
            locks: tables::LOCKS.all(store, ())?,
            dues: dues(store, shop, today, today)?,
            orders: open_rows(store, &tables::OPEN_ORDERS, &tables::ORDERS)?,
            operators: tables::OPERATORS.all(store, ())?,
            commissions: tables::COMMISSIONS.all(store, ())?,
            overrules: tables::OVERRULES.all(store, ())?,
            ..Self::default()
        };
        let last_jobs = open_rows(store, &tables::LAST_JOB, &tables::JOBS)?;
        open_items.last_jobs = last_jobs
            .into_iter()
            .map(|job| (job.setup.machine.clone(), job))
            .collect();
        open_items.operators.retain(|operator| !operator.retired);
        for run in open_items.runs.iter().map(|open| open.run.id.0) {
            open_items.points.extend(tables::POINTS.all(store, run)?);
            open_items.tests.extend(query::series(store, RunId(run))?);
        }
        for machine in &shop.machines {
            open_items.calibrations.extend(
                tables::CALIBRATIONS
                    .newest(store, &machine.id, 1)?
                    .into_iter()
                    .map(|newest| (machine.id.clone(), newest)),
            );
            open_items.meters.insert(
                machine.id.clone(),
                tables::METERS.get(store, &machine.id)?.unwrap_or_default(),
            );
            open_items.cut_lists.extend(
                tables::CUT_LISTS
                    .get(store, &machine.id)?
                    .map(|list| (machine.id.clone(), list)),
            );
            if let Some(procedure) = &machine.prestart {
                open_items.prestarts.extend(
                    tables::PASSED
                        .get(store, procedure)?
                        .map(|check| (machine.id.clone(), check)),
                );
            }
        }
        Ok(open_items)
    }

    pub fn operator(&self, name: &str) -> Option<&Operator> {
        self.operators
            .iter()
            .find(|operator| input::same_words(&operator.name, name))
    }

    pub fn commission(&self, machine: &MachineId, axis: &str) -> Option<&Commission> {
        self.commissions
            .iter()
            .find(|commission| commission.machine == *machine && commission.axis == axis)
    }

    pub fn overrule(&self, machine: &MachineId, axis: &str) -> Option<&Overrule> {
        self.overrules
            .iter()
            .find(|overrule| overrule.machine == *machine && overrule.axis == axis)
    }

    pub fn run(&self, id: RunId) -> Option<&OpenRun> {
        self.runs.iter().find(|open| open.run.id == id)
    }

    /// The one run on a machine that is not paused.
    pub fn running_on(&self, machine: &MachineId) -> Option<&OpenRun> {
        self.runs
            .iter()
            .find(|open| open.run.machine == *machine && open.run.state != RunState::Paused)
    }

    pub fn locks_on<'a>(&'a self, machine: &'a MachineId) -> impl Iterator<Item = &'a Lock> {
        self.locks
            .iter()
            .filter(move |lock| lock.machine == *machine)
    }

    pub fn faults_on<'a>(&'a self, machine: &'a MachineId) -> impl Iterator<Item = &'a Fault> {
        self.faults
            .iter()
            .filter(move |fault| fault.occurrence.machine == *machine)
    }

    /// Whether the alarm that this source reports now is already among the active faults.
    pub fn has_recorded(&self, machine: &MachineId, source: &Option<String>) -> bool {
        self.faults_on(machine)
            .any(|fault| fault.is_active() && fault.is_from_wire(source))
    }

    /// Without the retired ones.
    pub fn dues_on<'a>(&'a self, machine: &'a MachineId) -> impl Iterator<Item = &'a Due> {
        self.dues
            .iter()
            .filter(move |due| due.task.plan.machine == *machine && !due.task.retired)
    }
}
