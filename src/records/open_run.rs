//! A run together with the procedure that it follows.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::projection::procedure_of;
use super::store::{IndexResult, Store};
use crate::domain::sop::{Finding, Mark, Procedure, Run, RunState, Step, StepTool};

/// A run, and its procedure as it was when the run started.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OpenRun {
    pub run: Run,
    pub procedure: Arc<Procedure>,
}

impl OpenRun {
    pub fn read(store: &Store, run: Run) -> IndexResult<Self> {
        let procedure = procedure_of(store, &run.machine, &run.procedure, &run.revision)?;
        Ok(Self { run, procedure })
    }

    /// The step that is being worked on, unless the run is paused or stopped.
    pub fn step(&self) -> Option<&Step> {
        if self.run.state != RunState::Active {
            return None;
        }
        self.run.step(&self.procedure)
    }

    /// The tool of that step.
    pub fn tool<T: StepTool>(&self) -> Option<T> {
        self.step()?.tool()
    }

    /// What the last step with this tool found.
    pub fn found_by(&self, tool: impl StepTool) -> Option<&Finding> {
        for (step, mark) in self.procedure.steps.iter().zip(&self.run.marks).rev() {
            if let Some(Mark::Done(finding)) = mark
                && step.tool() == Some(tool)
            {
                return Some(finding);
            }
        }
        None
    }
}
