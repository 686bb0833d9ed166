//! Questions that the index answers, and the shapes of the answers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

pub use super::dues::dues;
use super::history::{Entry, Kind};
use super::store::{IndexResult, Store};
use super::tables::{self, TrendPoint};
use super::{OpenRun, Scope, tags};
use crate::base::clock::Time;
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, RunId};
use crate::domain::faults::statistics::Statistics;
use crate::domain::faults::{AlarmState, Code, Context, Fault, FullCode};
use crate::domain::maintenance::{Meters, WorkOrder};
use crate::domain::sop::{Run, RunEntry};
use crate::records::machines::tensile::Test;

/// Only so many of the newest fixes of a code are counted.
const MAX_FIXES_COUNTED: usize = 100;

/// The states by which faults can be filtered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum FaultState {
    /// The cause is still there.
    Active,
    /// Active, or not yet acknowledged.
    Open,
    Unacknowledged,
    Shelved,
    Closed,
    Withdrawn,
}

/// Which faults to list.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FaultFilter {
    pub scope: Scope,
    pub code: Option<Code>,
    pub state: Option<FaultState>,
}

/// The outcomes by which runs can be filtered.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum RunOutcome {
    Completed,
    Failed,
    Aborted,
    Deviated,
}

/// Which runs to list.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct RunFilter {
    pub scope: Scope,
    pub procedure: Option<String>,
    pub operator: Option<String>,
    pub outcome: Option<RunOutcome>,
}

/// A run with all that happened in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunRecord {
    pub header: OpenRun,
    pub entries: Vec<RunEntry>,
}

/// A fault with all that is known about it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FaultRecord {
    pub fault: Fault,
    pub context: Context,
    /// What fixed this code on this machine before, and how often. The commonest comes first.
    pub worked_before: Vec<(Text, usize)>,
}

impl FaultState {
    fn matches(self, fault: &Fault, now: Time) -> bool {
        match self {
            Self::Active => fault.is_active(),
            Self::Open => fault.is_open(),
            Self::Unacknowledged => fault.is_open() && fault.acknowledged.is_none(),
            Self::Shelved => fault.state(now) == AlarmState::Shelved,
            Self::Closed => fault.state(now) == AlarmState::Closed,
            Self::Withdrawn => fault.withdrawn.is_some(),
        }
    }
}

impl RunOutcome {
    fn tag(self) -> String {
        match self {
            Self::Completed => tags::run_state("completed"),
            Self::Failed => tags::run_state("failed"),
            Self::Aborted => tags::run_state("aborted"),
            Self::Deviated => tags::DEVIATED.to_owned(),
        }
    }
}

/// The oldest first.
pub(super) fn open_faults(store: &Store) -> IndexResult<Vec<Fault>> {
    let ids = tables::OPEN_FAULTS.all(store, ())?;
    tables::FAULTS.get_each(store, ids)
}

/// The newest first.
pub fn faults(store: &Store, filter: &FaultFilter, now: Time) -> IndexResult<Vec<Fault>> {
    match filter.state {
        None | Some(FaultState::Closed | FaultState::Withdrawn) => {
            search_all_faults(store, filter, now)
        }
        Some(state) => search_open_faults(store, filter, state, now),
    }
}

fn search_open_faults(
    store: &Store,
    filter: &FaultFilter,
    state: FaultState,
    now: Time,
) -> IndexResult<Vec<Fault>> {
    let FaultFilter { scope, code, .. } = filter;
    let mut faults = open_faults(store)?;
    faults.retain(|fault| {
        let occurrence = &fault.occurrence;
        scope.contains(&occurrence.machine, fault.raised.at.date_naive())
            && code.as_ref().is_none_or(|code| *code == occurrence.code)
            && state.matches(fault, now)
    });
    faults.reverse();
    faults.truncate(scope.max_rows());
    Ok(faults)
}

fn search_all_faults(store: &Store, filter: &FaultFilter, now: Time) -> IndexResult<Vec<Fault>> {
    let FaultFilter { scope, code, state } = filter;
    let mut wanted = Vec::new();
    if let Some(code) = code {
        wanted.push(tags::fault_code(code));
    }
    if *state == Some(FaultState::Withdrawn) {
        wanted.push(tags::FAULT_WITHDRAWN.to_owned());
    }
    let mut ids = tables::FAULT_LIST.ids(store, scope, &wanted);
    let mut faults = Vec::new();
    while faults.len() < scope.max_rows()
        && let Some(id) = ids.next()
    {
        if let Some(fault) = tables::FAULTS.get(store, id?)?
            && state.is_none_or(|state| state.matches(&fault, now))
        {
            faults.push(fault);
        }
    }
    Ok(faults)
}

/// What fixed this code on this machine before, and how often. The commonest comes first.
pub fn worked_before(
    store: &Store,
    machine: &MachineId,
    code: FullCode,
) -> IndexResult<Vec<(Text, usize)>> {
    let code = code.simplified().to_string();
    let mut counts: Vec<(Text, usize)> = Vec::new();
    for what in tables::FIXES.newest(store, (machine, code.as_str()), MAX_FIXES_COUNTED)? {
        match counts.iter_mut().find(|(known, _)| known.is(&what.en)) {
            Some((_, count)) => *count += 1,
            None => counts.push((what, 1)),
        }
    }
    counts.sort_by_key(|(_, count)| Reverse(*count));
    Ok(counts)
}

pub fn fault(store: &Store, id: FaultId) -> IndexResult<Option<FaultRecord>> {
    let Some(fault) = tables::FAULTS.get(store, id.0)? else {
        return Ok(None);
    };
    let worked_before = worked_before(
        store,
        &fault.occurrence.machine,
        fault.occurrence.full_code(),
    )?;
    Ok(Some(FaultRecord {
        fault,
        context: tables::CONTEXTS.get(store, id.0)?.unwrap_or_default(),
        worked_before,
    }))
}

/// Counts the faults that began before the period and reach into it as well.
pub fn statistics(
    store: &Store,
    machine: Option<&MachineId>,
    from: Time,
    to: Time,
) -> IndexResult<Statistics> {
    let scope = Scope {
        machine: machine.cloned(),
        from: Some(from.date_naive()),
        to: Some(to.date_naive()),
        limit: None,
    };
    let mut ids = BTreeSet::new();
    for id in tables::FAULT_LIST.ids(store, &scope, &[]) {
        ids.insert(id?);
    }
    for id in tables::LONG_FAULTS.between(store, from.date_naive(), ()) {
        ids.insert(id?);
    }
    ids.extend(tables::OPEN_FAULTS.all(store, ())?);
    let mut faults = tables::FAULTS.get_each(store, ids)?;
    faults.retain(|fault| machine.is_none_or(|machine| *machine == fault.occurrence.machine));
    Ok(Statistics::of(faults, from, to))
}

/// The newest first.
pub fn runs(store: &Store, filter: &RunFilter) -> IndexResult<Vec<Run>> {
    let mut wanted = Vec::new();
    if let Some(id) = &filter.procedure {
        wanted.push(tags::procedure(id));
    }
    if let Some(name) = &filter.operator {
        wanted.push(tags::operator(name));
    }
    if let Some(outcome) = filter.outcome {
        wanted.push(outcome.tag());
    }
    tables::RUN_LIST.rows(store, &tables::RUNS, &filter.scope, &wanted)
}

pub fn run(store: &Store, id: RunId) -> IndexResult<Option<RunRecord>> {
    let Some(run) = tables::RUNS.get(store, id.0)? else {
        return Ok(None);
    };
    Ok(Some(RunRecord {
        header: OpenRun::read(store, run)?,
        entries: tables::RUN_ENTRIES.all(store, id.0)?,
    }))
}

/// One list for each name, the oldest point first.
pub fn trends(store: &Store, machine: &MachineId) -> IndexResult<Vec<Vec<TrendPoint>>> {
    let mut by_name: BTreeMap<String, Vec<TrendPoint>> = BTreeMap::new();
    for point in tables::TRENDS.all(store, machine)? {
        by_name
            .entry(point.name.en.clone())
            .or_default()
            .push(point);
    }
    Ok(by_name.into_values().collect())
}

/// The machine's meters at the end of that day.
pub fn meters_on(store: &Store, machine: &MachineId, day: NaiveDate) -> IndexResult<Meters> {
    let mut meters = tables::METERS.get(store, machine)?.unwrap_or_default();
    let next_day = day.succ_opt().unwrap_or(day);
    for row in tables::METER_DAYS.between(store, (machine, next_day), machine) {
        let (_, added) = row?;
        meters = meters.plus(-1.0, &added);
    }
    Ok(meters)
}

/// The newest first.
pub fn orders(store: &Store, scope: &Scope) -> IndexResult<Vec<WorkOrder>> {
    tables::ORDER_LIST.rows(store, &tables::ORDERS, scope, &[])
}

/// The newest first.
pub fn history(store: &Store, scope: &Scope, kind: Option<Kind>) -> IndexResult<Vec<Entry>> {
    let wanted = match kind {
        Some(kind) => vec![kind.tag()],
        None => Vec::new(),
    };
    let mut entries = Vec::new();
    for of_record in tables::HISTORY_LIST.rows(store, &tables::HISTORY, scope, &wanted)? {
        entries.extend(of_record.into_iter().rev());
    }
    // One record can hold entries of several kinds and machines.
    entries.retain(|entry| {
        kind.is_none_or(|kind| kind == entry.kind)
            && (scope.machine.is_none() || scope.machine == entry.machine)
    });
    entries.truncate(scope.max_rows());
    Ok(entries)
}

/// The tests of a run that have ended and pulled something.
pub fn series(store: &Store, run: RunId) -> IndexResult<Vec<Test>> {
    let ids = tables::SERIES.all(store, run.0)?;
    tables::TESTS.get_each(store, ids)
}
