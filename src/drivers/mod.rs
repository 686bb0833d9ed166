//! One tokio task for each serial port, speaking one of three protocols.

pub mod asda;
pub mod gauge;
pub mod grbl;
mod lines;
pub mod link;
pub mod orders;
pub mod port;
#[cfg(test)]
pub mod testing;
pub mod trigger;
mod wire;

use crate::faults::Code;
use crate::i18n::Text;
use crate::readings::Channel;

/// What a driver tells the station.
#[derive(Debug, Clone, PartialEq)]
pub enum Report {
    /// The port is open. Nothing has been heard on it yet.
    Opened,
    /// The port is closed, for this reason.
    Closed(Text),
    Values(Vec<(Channel, f64)>),
    /// These readings can no longer be had, though the port is open.
    Lost {
        source: Option<String>,
        channels: Vec<Channel>,
        why: Text,
    },
    /// An instrument has given no readable values for as long as a reading stays fresh.
    Silent,
    /// An instrument has printed a word such as `ovf` in place of a number.
    Overflow,
    /// A full round of values has been given.
    Round {
        state: Option<String>,
        running: bool,
    },
    /// The alarm that one drive or controller has now, or that it has none.
    Alarm {
        source: Option<String>,
        code: Option<Code>,
    },
    /// A fault that is over as soon as it is reported.
    Glitch(Code),
    /// The machine has finished one piece of work.
    Cycle,
    /// A stop has been carried out as far as it can be.
    Stopped,
    Controller(Box<grbl::Controller>),
    Rig(Box<asda::RigState>),
    JobEnded(crate::names::JobId, crate::gcode::job::Closing),
}

/// Takes reports at once: it must never wait for the disk or the screen.
pub trait Sink: Send + Sync {
    fn report(&self, report: Report);
}

#[derive(Debug, Clone, PartialEq)]
pub enum Protocol {
    Grbl,
    Asda(asda::Settings),
    Gauge(gauge::Settings),
}

impl Protocol {
    /// Every reading that this driver can give.
    pub fn channels(&self) -> Vec<Channel> {
        match self {
            Self::Grbl => grbl::channels(),
            Self::Asda(settings) => settings.axes.iter().flat_map(asda::Axis::channels).collect(),
            Self::Gauge(settings) => settings.inputs.iter().map(|input| input.channel.clone()).collect(),
        }
    }

    pub fn states(&self) -> &'static [&'static str] {
        match self {
            Self::Grbl => &grbl::message::STATE_NAMES,
            Self::Asda(_) => &["Idle", "Run", "Alarm"],
            Self::Gauge(_) => &[],
        }
    }

    pub fn counts_cycles(&self) -> bool {
        *self == Self::Grbl || matches!(self, Self::Gauge(settings) if settings.counts_cycles)
    }

    /// Whether a stop from the console has any effect on the machine.
    pub fn can_stop(&self) -> bool {
        match self {
            Self::Grbl | Self::Asda(_) => true,
            Self::Gauge(settings) => settings.stop_command.is_some(),
        }
    }
}
