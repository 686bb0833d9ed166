//! Runs of procedures, and the trends of their numbers.

use std::sync::Arc;

use super::Projection;
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, Revision, RunId};
use crate::domain::sop::{
    Ending, Finding, Passed, Procedure, Run, RunEntry, RunEvent, RunState, StepKind,
};
use crate::records::history::{Kind, Target};
use crate::records::listing::tag;
use crate::records::store::{IndexResult, Store};
use crate::records::tables::{
    OPEN_RUNS, PASSED, PROCEDURES, RUN_ENTRIES, RUN_LIST, RUNS, TRENDS, TrendPoint,
};

pub const DEVIATION_TAG: &str = "!";

/// The text that a run followed, or an empty stand-in if that record is damaged.
pub fn procedure_of(
    store: &Store,
    machine: &MachineId,
    id: &str,
    revision: &Revision,
) -> IndexResult<Arc<Procedure>> {
    Ok(PROCEDURES
        .get(store, &revision.0)?
        .unwrap_or_else(|| Arc::new(Procedure::lost(machine, id))))
}

impl Projection<'_> {
    pub(super) fn revise(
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
            tag('p', &run.procedure),
            tag('s', run.state.name()),
            tag('o', &run.started.by),
        ];
        tags.extend((run.operator != run.started.by).then(|| tag('o', &run.operator)));
        tags.extend((run.deviations > 0).then(|| DEVIATION_TAG.to_owned()));
        OPEN_RUNS.put_if(run.is_open(), self.store, run.id.0, &run.id.0)?;
        RUN_LIST.put(
            self.store,
            Some(&run.machine),
            run.started.at.date_naive(),
            run.id.0,
            tags,
        )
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
        self.follow_trend(&run, &procedure, &entry)?;
        let relist = run.state != state || !matches!(run_event, RunEvent::Done { .. });
        // The record's own step and state hold, even if a record before it was lost.
        run.cursor = step;
        run.apply(&procedure, run_event, self.stamp.at);
        run.state = state;
        if relist {
            self.list_run(&run)?;
        }
        match state {
            RunState::Ended(Ending::Completed) => {
                let newest_record = self.totals.newest.unwrap_or(self.stamp.at);
                PASSED.put(
                    self.store,
                    &run.procedure,
                    &Passed {
                        started: run.started.at,
                        newest_record,
                    },
                )?;
            }
            RunState::MakingSafe(Ending::Failed) => PASSED.remove(self.store, &run.procedure),
            _ => {}
        }
        if !run.is_open() {
            let text = Text::in_both(|| format!("{}: {}", run.title, run.outcome()));
            self.note(Some(&run.machine), Kind::Run, text, Some(Target::Run(id)))?;
        }
        RUNS.put(self.store, id.0, &run)
    }

    fn follow_trend(
        &mut self,
        run: &Run,
        procedure: &Procedure,
        entry: &RunEntry,
    ) -> IndexResult<()> {
        let kind = procedure.steps.get(entry.step).map(|step| &step.kind);
        let (
            Some(StepKind::Number(step)),
            RunEvent::Done { finding } | RunEvent::Failed { finding },
        ) = (kind, &entry.run_event)
        else {
            return Ok(());
        };
        let (
            Some(name),
            Finding::Number {
                value,
                unit,
                off_nominal,
            },
        ) = (&step.trend, finding)
        else {
            return Ok(());
        };
        let point = TrendPoint {
            name: name.clone(),
            run: run.id,
            at: entry.stamp.at,
            value: off_nominal.unwrap_or(*value),
            unit: unit.clone(),
        };
        TRENDS.put(
            self.store,
            (&run.machine, &name.en, run.id.0, u64::from(entry.round)),
            &point,
        )
    }
}
