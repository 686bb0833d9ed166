//! Load indicators and sensor boards that print lines of text.

pub mod decoder;
mod driver;
#[cfg(test)]
mod tests;

use std::time::Duration;

use regex_lite::Regex;

use super::connection::LinkConfig;
use super::orders::DriverInbox;
use super::wire::Wire;
use super::{DriverFuture, Protocol, Sink};
use crate::domain::readings::Channel;

/// The code of the fault for a reading that is beyond its range.
pub const SATURATED: &str = "SENSOR-SATURATED";
/// What a 24-bit converter such as the HX711 gives at either end of its range.
const CONVERTER_LIMITS: [f64; 2] = [8_388_607.0, -8_388_608.0];

/// How an instrument lays its numbers out.
#[derive(Debug, Clone)]
pub enum Layout {
    /// One number a line with blank lines between frames, or all on one line separated by tabs.
    Frame {
        decimals: Option<usize>,
    },
    Columns {
        separator: char,
        prefix: String,
        count: Option<usize>,
    },
    /// Must match the whole line. Each group is a field.
    Pattern(Regex),
    Json,
}

/// Where on the line a number stands.
#[derive(Debug, Clone, PartialEq)]
pub enum Field {
    /// Counted from zero.
    Position(usize),
    Key(String),
}

impl Field {
    fn position(&self) -> Option<usize> {
        match self {
            Self::Position(index) => Some(*index),
            Self::Key(_) => None,
        }
    }
}

/// How one number on the line becomes a reading: (number - zero) x scale.
#[derive(Debug, Clone, PartialEq)]
pub struct Input {
    pub channel: Channel,
    pub field: Field,
    pub zero: f64,
    pub scale: f64,
    /// A number of this size is the converter's limit, not a measurement.
    pub saturates_at: Option<f64>,
    /// The machine counts as running while the reading is above this.
    pub running_above: Option<f64>,
}

/// The `gauge` protocol, as one machine's file sets it.
#[derive(Debug, Clone)]
pub struct Settings {
    pub layout: Layout,
    pub inputs: Vec<Input>,
    /// For instruments that print only when polled: what to send, and how often.
    pub poll: Option<(String, Duration)>,
    pub stop_command: Option<String>,
    /// Whether each spell of running is one cycle, as a pull is.
    pub counts_cycles: bool,
}

impl Protocol for Settings {
    fn drive<'a>(
        &'a self,
        link: &'a LinkConfig,
        wire: &'a mut Wire,
        inbox: &'a mut DriverInbox,
        sink: &'a dyn Sink,
    ) -> DriverFuture<'a> {
        Box::pin(driver::drive(self, link.stale_after, wire, inbox, sink))
    }

    fn channels(&self) -> Vec<Channel> {
        self.inputs
            .iter()
            .map(|input| input.channel.clone())
            .collect()
    }

    fn can_stop(&self) -> bool {
        self.stop_command.is_some()
    }

    fn counts_cycles(&self) -> bool {
        self.counts_cycles
    }
}
