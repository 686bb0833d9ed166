//! Questions that the index answers, and the shapes of the answers.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::history::{Entry, Kind};
use super::listing::{Scope, tag};
use super::open_items::{self, OpenRun, open_rows};
use super::projection::DEVIATION_TAG;
use super::store::{IndexResult, Store};
use super::tables::{self, TrendPoint};
use crate::base::clock::Time;
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, RunId};
use crate::config::Shop;
use crate::domain::faults::statistics::Statistics;
use crate::domain::faults::{AlarmState, Code, Context, Fault};
use crate::domain::maintenance::{Due, Meters, Order};
use crate::domain::sop::{Run, RunEntry};
use crate::records::machines::tensile::Test;

const FIXES_REMEMBERED: usize = 100;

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

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct FaultFilter {
    pub scope: Scope,
    pub code: Option<Code>,
    pub state: Option<FaultState>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
pub enum RunOutcome {
    Completed,
    Failed,
    Aborted,
    Deviated,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct RunFilter {
    pub scope: Scope,
    pub procedure: Option<String>,
    pub operator: Option<String>,
    pub outcome: Option<RunOutcome>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunRecord {
    pub header: OpenRun,
    pub entries: Vec<RunEntry>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FaultRecord {
    pub fault: Fault,
    pub context: Context,
    /// What fixed this code on this machine before, and how often. The commonest comes first.
    pub worked_before: Vec<(Text, usize)>,
}

impl FaultState {
    fn admits(self, fault: &Fault, now: Time) -> bool {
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

pub fn faults(store: &Store, filter: &FaultFilter, now: Time) -> IndexResult<Vec<Fault>> {
    let FaultFilter { scope, code, state } = filter;
    let wanted = |fault: &Fault| state.is_none_or(|state| state.admits(fault, now));
    let mut tags: Vec<String> = code.iter().map(|code| tag('c', code.as_str())).collect();
    match state {
        None | Some(FaultState::Closed) => {}
        Some(FaultState::Withdrawn) => tags.push(tag('s', "w")),
        Some(_) => {
            let open = open_rows(store, &tables::OPEN_FAULTS, &tables::FAULTS)?
                .into_iter()
                .rev()
                .filter(|fault| {
                    scope.admits(&fault.occurrence.machine, fault.raised.at.date_naive())
                        && code
                            .as_ref()
                            .is_none_or(|code| *code == fault.occurrence.code)
                });
            return Ok(open.filter(wanted).take(scope.most()).collect());
        }
    }
    let rows = tables::FAULT_LIST
        .ids(store, scope, &tags)
        .filter_map(|id| id.and_then(|id| tables::FAULTS.get(store, id)).transpose());
    rows.filter(|row| row.as_ref().map_or(true, wanted))
        .take(scope.most())
        .collect()
}

pub fn worked_before(
    store: &Store,
    machine: &MachineId,
    code: &Code,
) -> IndexResult<Vec<(Text, usize)>> {
    let mut counts: Vec<(Text, usize)> = Vec::new();
    for what in tables::FIXES.newest(store, (machine, code.as_str()), FIXES_REMEMBERED)? {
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
    let worked_before = worked_before(store, &fault.occurrence.machine, &fault.occurrence.code)?;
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
    let mut ids = tables::FAULT_LIST
        .ids(store, &scope, &[])
        .collect::<IndexResult<BTreeSet<u64>>>()?;
    ids.extend(
        tables::LONG_FAULTS
            .between(store, from.date_naive(), ())
            .collect::<IndexResult<Vec<_>>>()?,
    );
    ids.extend(tables::OPEN_FAULTS.all(store, ())?);
    let mut faults = ids
        .into_iter()
        .filter_map(|id| tables::FAULTS.get(store, id).transpose())
        .collect::<IndexResult<Vec<_>>>()?;
    faults.retain(|fault| machine.is_none_or(|machine| *machine == fault.occurrence.machine));
    Ok(Statistics::of(faults, from, to))
}

pub fn runs(store: &Store, filter: &RunFilter) -> IndexResult<Vec<Run>> {
    let outcome = filter.outcome.map(|outcome| match outcome {
        RunOutcome::Completed => tag('s', "completed"),
        RunOutcome::Failed => tag('s', "failed"),
        RunOutcome::Aborted => tag('s', "aborted"),
        RunOutcome::Deviated => DEVIATION_TAG.to_owned(),
    });
    let tags = [
        filter.procedure.as_ref().map(|id| tag('p', id)),
        filter.operator.as_ref().map(|name| tag('o', name)),
        outcome,
    ];
    tables::RUN_LIST.rows(
        store,
        &tables::RUNS,
        &filter.scope,
        &tags.into_iter().flatten().collect::<Vec<_>>(),
    )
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

pub fn dues(store: &Store, shop: &Shop, day: NaiveDate, today: NaiveDate) -> IndexResult<Vec<Due>> {
    open_items::dues(store, shop, day, today)
}

pub fn meters_on(store: &Store, machine: &MachineId, day: NaiveDate) -> IndexResult<Meters> {
    let total = tables::METERS.get(store, machine)?.unwrap_or_default();
    let mut later =
        tables::METER_DAYS.between(store, (machine, day.succ_opt().unwrap_or(day)), machine);
    later.try_fold(total, |meters, row| Ok(meters.plus(-1.0, &row?.1)))
}

pub fn orders(store: &Store, scope: &Scope) -> IndexResult<Vec<Order>> {
    tables::ORDER_LIST.rows(store, &tables::ORDERS, scope, &[])
}

pub fn history(store: &Store, scope: &Scope, kind: Option<Kind>) -> IndexResult<Vec<Entry>> {
    let tags: Vec<String> = kind.map(Kind::tag).into_iter().collect();
    let records = tables::HISTORY_LIST.rows(store, &tables::HISTORY, scope, &tags)?;
    let wanted = |entry: &Entry| {
        kind.is_none_or(|kind| kind == entry.kind)
            && (scope.machine.is_none() || scope.machine == entry.machine)
    };
    Ok(records
        .into_iter()
        .flat_map(|entries| entries.into_iter().rev())
        .filter(wanted)
        .take(scope.most())
        .collect())
}

/// The tests of a run that have ended and pulled something.
pub fn series(store: &Store, run: RunId) -> IndexResult<Vec<Test>> {
    tables::SERIES
        .all(store, run.0)?
        .into_iter()
        .filter_map(|id| tables::TESTS.get(store, id).transpose())
        .collect()
}
