//! The saw's part of a machine's file.

use std::sync::Arc;

use super::error::CutListError;
use super::rules::Saw;
use super::tool::Tool;
use crate::base::quantities::Millimetres;
use crate::config::fields::Fields;
use crate::config::{Machine, MachineKind, MachinePart};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::connection::LinkConfig;

fn read_saw(fields: &Fields<'_>) -> Option<Saw> {
    fields.require(&["kerf_mm", "longest_cut_mm", "stock_mm"]);
    let length = |key| fields.positive(key).map(Millimetres);
    // Every key is read before any return, so that each mistake is reported.
    let kerf = length("kerf_mm");
    let longest_cut = length("longest_cut_mm");
    let board_length = length("stock_mm");
    Some(Saw {
        kerf: kerf?,
        longest_cut: longest_cut?,
        board_length: board_length?,
    })
}

/// What this kind of machine adds to the configuration.
#[derive(Debug)]
pub struct SawKind;

impl MachineKind for SawKind {
    fn id(&self) -> &'static str {
        "saw"
    }

    fn tools(&self) -> Vec<ToolName> {
        Tool::names()
    }

    fn read(&self, fields: &Fields<'_>, _: Option<&LinkConfig>) -> Option<Arc<dyn MachinePart>> {
        let saw = fields.table("saw", read_saw).flatten()?;
        Some(Arc::new(saw))
    }
}

impl MachinePart for Saw {}

impl Saw {
    pub fn of(machine: &Machine) -> Result<Self, CutListError> {
        let saw = machine.part().copied();
        saw.ok_or_else(|| CutListError::NotASaw(machine.id.clone()))
    }
}
