//! The lathe's part of a machine's file.

use std::sync::Arc;

use super::driver::Grbl;
use super::error::LatheError;
use super::live::LatheObserver;
use super::rules::lathe_config::{LatheConfig, XScale};
use super::rules::mechanics::{Mechanics, MillimetresPerSecondSquared};
use super::rules::{X, Z};
use super::tool::Tool;
use crate::base::quantities::{Millimetres, MillimetresPerMinute, Seconds};
use crate::config::fields::Fields;
use crate::config::{Machine, MachineKind, MachinePart, ProtocolReader};
use crate::domain::sop::{StepTool, ToolName};
use crate::link::Observer;
use crate::link::connection::LinkConfig;

fn read_config(fields: &Fields<'_>) -> LatheConfig {
    let default = LatheConfig::default();
    let scales = [("radius", XScale::Radius), ("diameter", XScale::Diameter)];
    LatheConfig {
        assumed: read_mechanics(fields, default.assumed),
        x_scale: fields.choice("show_x", &scales).unwrap_or(default.x_scale),
        block_delete: fields.flag("block_delete").unwrap_or(default.block_delete),
        spindle_by_hand: fields
            .flag("spindle_by_hand")
            .unwrap_or(default.spindle_by_hand),
        spin_up: fields
            .positive("spin_up_s")
            .map_or(default.spin_up, Seconds),
    }
}

fn read_mechanics(fields: &Fields<'_>, mut mechanics: Mechanics) -> Mechanics {
    if let Some(travel) = fields.positive("travel_x_mm") {
        mechanics.travel[X] = Millimetres(travel);
    }
    if let Some(travel) = fields.positive("travel_z_mm") {
        mechanics.travel[Z] = Millimetres(travel);
    }
    if let Some(rate) = fields.positive("rate_mm_min") {
        mechanics.max_rate = [MillimetresPerMinute(rate); 3];
    }
    if let Some(acceleration) = fields.positive("acceleration_mm_s2") {
        mechanics.acceleration = [MillimetresPerSecondSquared(acceleration); 3];
    }
    mechanics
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
    fn read(&self, fields: &Fields<'_>, link: Option<&LinkConfig>) -> Option<Arc<dyn MachinePart>> {
        let config = fields.table("lathe", read_config).unwrap_or_default();
        link?.protocol.settings::<Grbl>()?;
        Some(Arc::new(config))
    }
}

impl MachinePart for LatheConfig {
    fn observer(&self, _: &LinkConfig) -> Option<Box<dyn Observer>> {
        Some(Box::new(LatheObserver::new(self.x_scale)))
    }
}

impl LatheConfig {
    pub fn of(machine: &Machine) -> Result<Self, LatheError> {
        let config = machine.part().copied();
        config.ok_or_else(|| LatheError::NotALathe(machine.id.clone()))
    }
}
