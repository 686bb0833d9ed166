//! The tester's part of a machine's file.

use std::sync::Arc;

use super::load_cell::LoadCell;
use super::rules::tester::Tester;
use super::tool::Tool;
use crate::base::quantities::{Millimetres, Newtons, Seconds};
use crate::config::fields::Fields;
use crate::config::{MachineKind, MachinePart};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::Observer;
use crate::link::connection::LinkConfig;
use crate::records::machines::tensile::Compliance;

const DEFAULT_REACTION_TIME: Seconds = Seconds(2.0);
/// A tester that only pulls sees less than this share of its capacity below zero,
/// even as it springs back from a break.
const DEFAULT_COMPRESSION_SHARE: f64 = 0.1;

fn read_tester(fields: &Fields<'_>) -> Option<Tester> {
    fields.require(&["capacity_n"]);
    // The capacity is read last, so that the other keys are checked even if it is wrong.
    let extension_range = fields.positive("extension_range_mm").map(Millimetres);
    let resolution = fields.positive("resolution_n").map(Newtons);
    let reaction_time = fields.positive("reaction_s").map(Seconds);
    let compliance = fields.positive("compliance_mm_per_kn").map(Compliance);
    let compression_limit = fields.positive("compression_limit_n").map(Newtons);
    let capacity = Newtons(fields.positive("capacity_n")?);
    Some(Tester {
        capacity,
        compression_limit: compression_limit.unwrap_or(capacity * DEFAULT_COMPRESSION_SHARE),
        extension_range,
        reaction_time: reaction_time.unwrap_or(DEFAULT_REACTION_TIME),
        compliance: compliance.unwrap_or(Compliance::ZERO),
        resolution,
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

    fn read(&self, fields: &Fields<'_>, _: Option<&LinkConfig>) -> Option<Arc<dyn MachinePart>> {
        let tester = fields.table("tensile", read_tester).flatten()?;
        Some(Arc::new(tester))
    }
}

impl MachinePart for Tester {
    fn observer(&self, link: &LinkConfig) -> Option<Box<dyn Observer>> {
        Some(Box::new(LoadCell::new(*self, link)))
    }
}
