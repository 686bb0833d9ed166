//! Delta ASDA-A and -AB servo drives, several on one Modbus line.
//!
//! `line` decides what is sent next, `servo` guards each drive, and `bus` puts one request at a
//! time on the wire.

mod bus;
mod command;
mod error;
pub mod frame;
pub mod identity;
mod line;
pub mod permit;
pub mod register;
mod servo;
mod settings;
mod state;
#[cfg(test)]
mod tests;
pub mod watchdog;

use std::sync::Arc;

pub use self::command::{
    Command, JOG_SPEEDS, Jog, JogSize, Leg, MAX_JOG_SPEED, MIN_JOG_SPEED, MIN_STEP_SPEED,
    STEP_SIZES,
};
pub use self::error::DriveError;
pub use self::register::{ParameterSpec, Registers};
pub use self::settings::{Axis, Settings, UnknownAxis};
pub use self::state::{DriveState, DroppedSteps, PenPosition, RigState, missing_safeguards};
use crate::domain::readings::Channel;
use crate::link::connection::LinkConfig;
use crate::link::modbus::Framing;
use crate::link::orders::DriverInbox;
use crate::link::port::CharFormat;
use crate::link::wire::Wire;
use crate::link::{DriverFuture, Protocol, Sink};

impl Protocol for Settings {
    fn drive<'a>(
        &'a self,
        link: &'a LinkConfig,
        wire: &'a mut Wire,
        inbox: &'a mut DriverInbox,
        sink: &'a dyn Sink,
    ) -> DriverFuture<'a> {
        Box::pin(line::drive(self, link, wire, inbox, sink))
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
            .any(|axis| axis.alarm_channel() == *channel)
    }

    fn states(&self) -> &'static [&'static str] {
        &["Idle", "Run", "Alarm"]
    }

    fn default_format(&self) -> CharFormat {
        CharFormat::EVEN_PARITY
    }

    fn with_framing(&self, framing: Framing) -> Option<Arc<dyn Protocol>> {
        Some(Arc::new(Self {
            framing,
            ..self.clone()
        }))
    }
}
