//! Delta ASDA-A and -AB servo drives, several on one Modbus line.

mod bus;
pub mod frame;
mod poll;
pub mod register;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use self::frame::Framing;
pub use self::poll::drive;
pub use self::register::{Coding, Parameter};
use crate::readings::Channel;

#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    pub name: String,
    pub station: u8,
    /// Negative if the axis counts the other way.
    pub mm_per_turn: f64,
}

impl Axis {
    /// Position, speed, load and the alarm word as the drive gave it.
    pub fn channels(&self) -> [Channel; 4] {
        ["mm", "rpm", "load_pct", "alarm_raw"].map(|quantity| Channel::of_axis(&self.name, quantity))
    }
}

/// The register map is configuration, because much of it is unconfirmed.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub framing: Framing,
    pub reply_timeout: Duration,
    pub counts_per_turn: u32,
    pub alarm_register: Parameter,
    pub alarm_coding: Coding,
    /// The first of four neighbouring monitors.
    pub monitor_register: Parameter,
    /// What makes them show feedback counts, feedback turns, speed and load.
    pub selectors: [u16; 4],
    pub axes: Vec<Axis>,
}
