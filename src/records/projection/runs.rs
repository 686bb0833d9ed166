//! Runs of procedures, and the trends of their numbers.

use std::sync::Arc;

use super::Projection;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, Revision, RunId};
use crate::domain::sop::{
    Ending, Finding, Passed, Procedure, Run, RunEntry, RunEvent, RunState, StepKind,
};
use crate::records::history::{Kind, Target};
use crate::records::store::{IndexResult, Store};
use crate::records::tables::{
    OPEN_RUNS, PASSED, PROCEDURES, RUN_ENTRIES, RUN_LIST, RUNS, TRENDS, TrendPoint,
};
use crate::records::tags;

/// The text that a run followed, or an empty stand-in if that record is damaged.
pub fn procedure_of(
    store: &Store,
    machine: &MachineId,
    id: &str,
    revision: &Revision,
) -> IndexResult<Arc<Procedure>> {
    match PROCEDURES.get(store, &revision.0)? {
        Some(procedure) => Ok(procedure),
        None => Ok(Arc::new(Procedure::lost(machine, id))),
    }
}

impl Projection<'_> {
    pub(super) fn save_procedure(
        &mut self,
        revision: &Revision,
        procedure: &Arc<Procedure>,
    ) -> IndexResult<()> {
        PROCEDURES.put(self.store, &revision.0, procedure)
    }

    pub(super) fn start_run(
        &mut self,
        id: RunId,
        machine: &MachineId,
        name: &str,
        revision: &Revision,
    ) -> IndexResult<()> {
        self.totals.last_run = self.totals.last_run.max(id.0);
        let procedure = procedure_of(self.store, machine, name, revision)?;
        let run = Run::new(id, &procedure, revision.clone(), self.stamp.clone());
        self.list_run(&run)?;
        RUNS.put(self.store, id.0, &run)
    }

    fn list_run(&mut self, run: &Run) -> IndexResult<()> {
        let mut tags = vec![
            tags::procedure(&run.procedure),
            tags::run_state(run.state.name()),
            tags::operator(&run.started.by),
        ];
        if run.operator != run.started.by {
            tags.push(tags::operator(&run.operator));
        }
        if run.deviations > 0 {
            tags.push(tags::DEVIATED.to_owned());
        }
        let id = run.id.0;
        let day = run.started.at.date_naive();
        OPEN_RUNS.put_if(run.is_open(), self.store, id, &id)?;
        RUN_LIST.put(self.store, Some(&run.machine), day, id, tags)
    }

    pub(super) fn move_run(
        &mut self,
        id: RunId,
        step: usize,
        run_event: &RunEvent,
        state: RunState,
    ) -> IndexResult<()> {
        self.totals.last_run = self.totals.last_run.max(id.0);
        let Some(mut run) = RUNS.get(self.store, id.0)? else {
            return Ok(());
        };
        let procedure = procedure_of(self.store, &run.machine, &run.procedure, &run.revision)?;
        let entry = RunEntry {
            step,
            round: run.round,
            stamp: self.stamp.clone(),
            run_event: run_event.clone(),
        };
        RUN_ENTRIES.put(self.store, (id.0, u64::from(run.entries)), &entry)?;
        self.add_trend_point(&run, &procedure, &entry)?;
        let tags_may_change = run.state != state || !matches!(run_event, RunEvent::Done { .. });
        // The record's own step and state hold, even if a record before it was lost.
        run.cursor = step;
        run.apply(&procedure, run_event, self.stamp.at);
        run.state = state;
        if tags_may_change {
            self.list_run(&run)?;
        }
        self.update_last_pass(&run)?;
        if !run.is_open() {
            let text = Text::in_both(|| format!("{}: {}", run.title, run.outcome()));
            self.note(Some(&run.machine), Kind::Run, text, Some(Target::Run(id)))?;
        }
        RUNS.put(self.store, id.0, &run)
    }

    fn update_last_pass(&mut self, run: &Run) -> IndexResult<()> {
        match run.state {
            RunState::Ended(Ending::Completed) => {
                let passed = Passed {
                    started: run.started.at,
                    newest_record: self.totals.newest.unwrap_or(self.stamp.at),
                };
                PASSED.put(self.store, &run.procedure, &passed)?;
            }
            RunState::MakingSafe(Ending::Failed) => PASSED.remove(self.store, &run.procedure),
            _ => {}
        }
        Ok(())
    }

    fn add_trend_point(
        &mut self,
        run: &Run,
        procedure: &Procedure,
        entry: &RunEntry,
    ) -> IndexResult<()> {
        let Some(point) = trend_point(run.id, procedure, entry) else {
            return Ok(());
        };
        let round = u64::from(entry.round);
        let key = (&run.machine, &point.name.en, run.id.0, round);
        TRENDS.put(self.store, key, &point)
    }
}

/// `None` unless the entry gives a number to a step that names a trend.
fn trend_point(run: RunId, procedure: &Procedure, entry: &RunEntry) -> Option<TrendPoint> {
    let StepKind::Number(step) = &procedure.steps.get(entry.step)?.kind else {
        return None;
    };
    let (RunEvent::Done { finding } | RunEvent::Failed { finding }) = &entry.run_event else {
        return None;
    };
    let Finding::Number {
        value,
        unit,
        off_nominal,
    } = finding
    else {
        return None;
    };
    Some(TrendPoint {
        name: step.trend.clone()?,
        run,
        at: entry.stamp.at,
        value: off_nominal.unwrap_or(*value),
        unit: unit.clone(),
    })
}
