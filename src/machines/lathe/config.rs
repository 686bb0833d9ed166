//! The lathe's part of a machine's file.

use std::sync::Arc;

use super::driver::Grbl;
use super::live::LatheObserver;
use super::rules::mechanics::{Lathe, XScale};
use super::rules::{X, Z};
use super::tool::Tool;
use crate::base::error::Error;
use crate::config::fields::Fields;
use crate::config::{Machine, MachineKind, MachinePart, ProtocolReader};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::Observer;
use crate::link::connection::Link;

fn read_lathe(fields: &Fields<'_>) -> Lathe {
    let usual = Lathe::default();
    let mut assumed = usual.assumed;
    for (axis, key) in [(X, "travel_x_mm"), (Z, "travel_z_mm")] {
        assumed.travel_mm[axis] = fields.positive(key).unwrap_or(assumed.travel_mm[axis]);
    }
    assumed.rate_mm_min = fields
        .positive("rate_mm_min")
        .map_or(assumed.rate_mm_min, |rate| [rate; 3]);
    assumed.acceleration_mm_s2 = fields
        .positive("acceleration_mm_s2")
        .map_or(assumed.acceleration_mm_s2, |each| [each; 3]);
    let scales = [("radius", XScale::Radius), ("diameter", XScale::Diameter)];
    Lathe {
        assumed,
        x_scale: fields.choice("show_x", &scales).unwrap_or(usual.x_scale),
        block_delete: fields.flag("block_delete").unwrap_or(usual.block_delete),
        spindle_by_hand: fields
            .flag("spindle_by_hand")
            .unwrap_or(usual.spindle_by_hand),
        spin_up_s: fields.positive("spin_up_s").unwrap_or(usual.spin_up_s),
    }
}

/// What this kind of machine adds to the configuration.
#[derive(Debug)]
pub struct LatheKind;

impl MachineKind for LatheKind {
    fn id(&self) -> &'static str {
        "lathe"
    }

    fn tools(&self) -> Vec<ToolName> {
        Tool::names()
    }

    fn protocol(&self) -> Option<ProtocolReader> {
        Some(ProtocolReader {
            name: "grbl",
            read: |_| Some(Arc::new(Grbl)),
            keys: &[],
        })
    }

    /// Every machine with a GRBL controller is a lathe.
    fn read(&self, fields: &Fields<'_>, link: Option<&Link>) -> Option<Arc<dyn MachinePart>> {
        let lathe = fields.table("lathe", read_lathe).unwrap_or_default();
        link?.protocol.settings::<Grbl>()?;
        Some(Arc::new(lathe))
    }
}

impl MachinePart for Lathe {
    fn observer(&self, _: &Link) -> Option<Box<dyn Observer>> {
        Some(Box::new(LatheObserver::new(self.x_scale)))
    }
}

impl Lathe {
    pub fn of(machine: &Machine) -> Result<Self, Error> {
        Ok(machine
            .part()
            .copied()
            .ok_or_else(|| msg!("lathe.not_one", machine = machine.id))?)
    }
}
