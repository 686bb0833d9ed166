//! Delta ASDA-A and -AB servo drives, several on one Modbus line.

mod bus;
mod command;
pub mod frame;
pub mod identity;
mod line;
pub mod permit;
pub mod register;
mod servo;
mod state;
#[cfg(test)]
mod tests;
pub mod watchdog;

use std::sync::Arc;
use std::time::Duration;

pub use self::command::{Command, Jog, JogSize, Leg, RPM, SLOWEST_STEP_RPM, STEPS_MM};
use self::line::drive;
pub use self::register::{Registers, Spec};
pub use self::state::{DriveState, DroppedSteps, RigState};
use crate::base::error::Error;
use crate::base::input;
use crate::domain::readings::Channel;
use crate::link::connection::Link;
use crate::link::modbus::Framing;
use crate::link::orders::Controls;
use crate::link::port::CharFormat;
use crate::link::wire::Wire;
use crate::link::{Driving, Protocol, Sink};
use crate::records::machines::drive::Parameter;

#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    pub name: String,
    pub station: u8,
    /// Negative if the axis counts the other way.
    pub mm_per_turn: f64,
    pub travel_mm: Option<f64>,
}

impl Axis {
    /// Position, speed, load and the alarm word as the drive gave it.
    pub fn channels(&self) -> [Channel; 4] {
        ["mm", "rpm", "load_pct", "alarm_raw"]
            .map(|quantity| Channel::of_axis(&self.name, quantity))
    }

    pub fn speed_mm_s(&self, rpm: u16) -> f64 {
        self.mm_per_turn.abs() * f64::from(rpm) / 60.0
    }
}

/// The register map is configuration, because much of it is unconfirmed.
#[derive(Debug, Clone, PartialEq)]
pub struct Settings {
    pub framing: Framing,
    pub reply_timeout: Duration,
    pub counts_per_turn: u32,
    /// A motor at rest reports a little speed. Up to this much is taken as none.
    pub standstill_rpm: u16,
    pub registers: Registers,
    pub parameters: Vec<Spec>,
    pub axes: Vec<Axis>,
}

impl Settings {
    pub fn axis(&self, name: &str) -> Result<(usize, &Axis), Error> {
        Ok(self
            .axes
            .iter()
            .enumerate()
            .find(|(_, axis)| axis.name.eq_ignore_ascii_case(name.trim()))
            .ok_or_else(|| {
                let known: Vec<&str> = self.axes.iter().map(|axis| axis.name.as_str()).collect();
                msg!(
                    "rig.no_axis",
                    name = input::excerpt(name),
                    known = known.join(", ")
                )
            })?)
    }

    pub fn spec(&self, parameter: Parameter) -> Option<&Spec> {
        self.parameters
            .iter()
            .find(|spec| spec.parameter == parameter)
    }
}

impl Protocol for Settings {
    fn drive<'a>(
        &'a self,
        link: &'a Link,
        wire: &'a mut Wire,
        controls: &'a mut Controls,
        sink: &'a dyn Sink,
    ) -> Driving<'a> {
        Box::pin(drive(self, link.baud, link.format, wire, controls, sink))
    }

    fn channels(&self) -> Vec<Channel> {
        self.axes.iter().flat_map(Axis::channels).collect()
    }

    fn can_stop(&self) -> bool {
        true
    }

    fn stops_only_jogs(&self) -> bool {
        true
    }

    /// The alarm word is shown as a fault, with its name.
    fn is_hidden(&self, channel: &Channel) -> bool {
        self.axes
            .iter()
            .any(|axis| Channel::of_axis(&axis.name, "alarm_raw") == *channel)
    }

    fn states(&self) -> &'static [&'static str] {
        &["Idle", "Run", "Alarm"]
    }

    fn usual_format(&self) -> CharFormat {
        CharFormat::EVEN_PARITY
    }

    fn with_framing(&self, framing: Framing) -> Option<Arc<dyn Protocol>> {
        Some(Arc::new(Self {
            framing,
            ..self.clone()
        }))
    }
}
