//! The saw's part of a machine's file.

use std::sync::Arc;

use super::rules::Saw;
use super::tool::Tool;
use crate::base::error::Error;
use crate::config::fields::Fields;
use crate::config::{Machine, MachineKind, MachinePart};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::connection::Link;

fn read_saw(fields: &Fields<'_>) -> Option<Saw> {
    fields.require(&["kerf_mm", "longest_cut_mm", "stock_mm"]);
    let [kerf, longest_cut, stock] =
        ["kerf_mm", "longest_cut_mm", "stock_mm"].map(|key| fields.positive(key));
    Some(Saw {
        kerf_mm: kerf?,
        longest_cut_mm: longest_cut?,
        stock_mm: stock?,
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

    fn read(&self, fields: &Fields<'_>, _: Option<&Link>) -> Option<Arc<dyn MachinePart>> {
        Some(Arc::new(fields.table("saw", read_saw)??))
    }
}

impl MachinePart for Saw {}

impl Saw {
    pub fn of(machine: &Machine) -> Result<Self, Error> {
        Ok(machine
            .part()
            .copied()
            .ok_or_else(|| msg!("saw.not_one", machine = machine.id))?)
    }
}
