//! Recording the figures that were calculated for a hole.

use super::tool::{Tool, hole_figures};
use crate::domain::calc;
use crate::domain::sop::{Answer, Finding, Move, RunEvent};
use crate::records::OpenRun;
use crate::station::{Actor, MachineService, Refusal, Station, StepResult};

/// The drills' part of the station.
pub struct DrillService;

impl MachineService for DrillService {
    fn name(&self) -> &'static str {
        "drill"
    }

    fn judge_step(
        &self,
        _: &Station,
        _: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        if open.tool() != Some(Tool::Drilling) || *action != Move::Answer(Answer::Done) {
            return Ok(None);
        }
        let finding = Finding::Calculated {
            figures: calc::summary(&hole_figures(open)?),
        };
        Ok(Some(StepResult {
            run_event: RunEvent::Done { finding },
            events: Vec::new(),
        }))
    }
}
