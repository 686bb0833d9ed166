//! The tester's part of a machine's file.

use std::sync::Arc;

use super::load_cell::LoadCell;
use super::rules::guard::{Tester, USUAL_COMPRESSION_SHARE};
use super::tool::Tool;
use crate::config::fields::Fields;
use crate::config::{MachineKind, MachinePart};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::Observer;
use crate::link::connection::Link;

fn read_tester(fields: &Fields<'_>) -> Option<Tester> {
    fields.require(&["capacity_n"]);
    let (extension_range_mm, resolution_n) = (
        fields.positive("extension_range_mm"),
        fields.positive("resolution_n"),
    );
    let (reaction_s, compliance_mm_per_kn) = (
        fields.positive("reaction_s").unwrap_or(2.0),
        fields.positive("compliance_mm_per_kn").unwrap_or(0.0),
    );
    let compression_limit_n = fields.positive("compression_limit_n");
    let capacity_n = fields.positive("capacity_n")?;
    Some(Tester {
        capacity_n,
        compression_limit_n: compression_limit_n.unwrap_or(USUAL_COMPRESSION_SHARE * capacity_n),
        extension_range_mm,
        reaction_s,
        compliance_mm_per_kn,
        resolution_n,
    })
}

/// What this kind of machine adds to the configuration.
#[derive(Debug)]
pub struct TensileKind;

impl MachineKind for TensileKind {
    fn id(&self) -> &'static str {
        "tensile"
    }

    fn tools(&self) -> Vec<ToolName> {
        Tool::names()
    }

    fn read(&self, fields: &Fields<'_>, _: Option<&Link>) -> Option<Arc<dyn MachinePart>> {
        Some(Arc::new(fields.table("tensile", read_tester)??))
    }
}

impl MachinePart for Tester {
    fn observer(&self, link: &Link) -> Option<Box<dyn Observer>> {
        Some(Box::new(LoadCell::new(*self, link.stale_after)))
    }
}
