//! Serial and TCP links: one tokio task for each port, which runs a driver that sends reports and takes orders.

mod char_format;
pub mod connection;
mod error;
pub mod gauge;
pub mod lines;
pub mod modbus;
mod observer;
pub mod orders;
pub mod port;
mod protocol;
pub mod sim;
pub mod tcp;
#[cfg(test)]
pub mod testing;
pub mod trigger;
pub mod wire;

pub use self::error::{OrderError, PortError};
pub use self::observer::{Observer, Reaction};
pub use self::protocol::{DriverFuture, Protocol};
use crate::base::i18n::Text;
use crate::base::payload::Payload;
use crate::domain::faults::Code;
use crate::domain::readings::Channel;

/// What a driver reports to the station.
#[derive(Debug, Clone, PartialEq)]
pub enum Report {
    /// The port is open. Nothing has been received on it yet.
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
    /// An instrument prints a word such as `ovf` in place of its numbers.
    Overflow,
    /// Every value has been given once more.
    PollComplete {
        state: Option<String>,
        running: bool,
    },
    /// The alarm that one drive or controller has now, or that it has none.
    Alarm {
        source: Option<String>,
        code: Option<Code>,
    },
    /// A fault that is over as soon as it is reported.
    TransientFault {
        source: Option<String>,
        code: Code,
    },
    /// The machine has finished one piece of work.
    Cycle,
    /// A stop has been carried out as far as it can be.
    Stopped,
    /// What the driver knows beyond its readings, in its own type. It replaces the status before.
    Status(Payload),
    /// A piece of work has ended. The driver's own type says how, and the station is woken.
    Finished(Payload),
}

/// Takes reports at once: it must never wait for the disk or the screen.
pub trait Sink: Send + Sync {
    fn report(&self, report: Report);
}
