//! Everything that is open or due now: what the interlocks decide on, and what the screens show.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::store::{IndexResult, Store};
use super::tables::{self, Totals};
use super::{OpenRun, query};
use crate::base::ids::{MachineId, RunId};
use crate::base::input;
use crate::config::{Machine, Shop};
use crate::domain::faults::Fault;
use crate::domain::maintenance::{Due, Meters, WorkOrder};
use crate::domain::people::{Lock, Operator};
use crate::domain::sop::{Passed, RunState};
use crate::records::machines::calibration::{Calibration, Point};
use crate::records::machines::cut_list::CutList;
use crate::records::machines::drive::{Commission, Overrule};
use crate::records::machines::job::Job;
use crate::records::machines::tensile::Test;

/// The present state of the shop, read from the index after each record.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct OpenItems {
    /// The number of the last record.
    pub seq: u64,
    pub today: NaiveDate,
    pub totals: Totals,
    pub faults: Vec<Fault>,
    pub runs: Vec<OpenRun>,
    pub locks: Vec<Lock>,
    /// The most urgent first. Retired tasks come last.
    pub dues: Vec<Due>,
    pub orders: Vec<WorkOrder>,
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

impl OpenItems {
    pub fn read(store: &Store, shop: &Shop, today: NaiveDate) -> IndexResult<Self> {
        let order_ids = tables::OPEN_ORDERS.all(store, ())?;
        let mut operators = tables::OPERATORS.all(store, ())?;
        operators.retain(|operator| !operator.retired);
        let mut items = Self {
            seq: store.summary.position.seq,
            today,
            totals: tables::TOTALS.get(store, ())?.unwrap_or_default(),
            faults: query::open_faults(store)?,
            locks: tables::LOCKS.all(store, ())?,
            dues: query::dues(store, shop, today, today)?,
            orders: tables::ORDERS.get_each(store, order_ids)?,
            operators,
            commissions: tables::COMMISSIONS.all(store, ())?,
            overrules: tables::OVERRULES.all(store, ())?,
            ..Self::default()
        };
        items.read_runs(store)?;
        let job_ids = tables::LAST_JOB.all(store, ())?;
        for job in tables::JOBS.get_each(store, job_ids)? {
            items.last_jobs.insert(job.setup.machine.clone(), job);
        }
        for machine in &shop.machines {
            items.read_machine(store, machine)?;
        }
        Ok(items)
    }

    fn read_runs(&mut self, store: &Store) -> IndexResult<()> {
        let ids = tables::OPEN_RUNS.all(store, ())?;
        for run in tables::RUNS.get_each(store, ids)? {
            self.points.extend(tables::POINTS.all(store, run.id.0)?);
            self.tests.extend(query::series(store, run.id)?);
            self.runs.push(OpenRun::read(store, run)?);
        }
        Ok(())
    }

    fn read_machine(&mut self, store: &Store, machine: &Machine) -> IndexResult<()> {
        let id = &machine.id;
        let meters = tables::METERS.get(store, id)?.unwrap_or_default();
        self.meters.insert(id.clone(), meters);
        if let Some(calibration) = tables::CALIBRATIONS.newest(store, id, 1)?.pop() {
            self.calibrations.insert(id.clone(), calibration);
        }
        if let Some(cut_list) = tables::CUT_LISTS.get(store, id)? {
            self.cut_lists.insert(id.clone(), cut_list);
        }
        if let Some(procedure) = &machine.prestart
            && let Some(passed) = tables::PASSED.get(store, procedure)?
        {
            self.prestarts.insert(id.clone(), passed);
        }
        Ok(())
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
