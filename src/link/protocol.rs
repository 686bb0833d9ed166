//! What the core needs of a wire protocol and its driver.

use std::any::Any;
use std::convert::Infallible;
use std::fmt::Debug;
use std::io;
use std::pin::Pin;
use std::sync::Arc;

use super::Sink;
use super::connection::LinkConfig;
use super::modbus::Framing;
use super::orders::DriverInbox;
use super::port::CharFormat;
use super::wire::Wire;
use crate::domain::readings::Channel;

/// A driver running on an open port. It ends only when the port fails.
pub type DriverFuture<'a> = Pin<Box<dyn Future<Output = io::Result<Infallible>> + Send + 'a>>;

/// One protocol, with its settings from a machine's file.
pub trait Protocol: Any + Debug + Send + Sync {
    /// Starts the driver on a port that has just been opened.
    fn drive<'a>(
        &'a self,
        link: &'a LinkConfig,
        wire: &'a mut Wire,
        inbox: &'a mut DriverInbox,
        sink: &'a dyn Sink,
    ) -> DriverFuture<'a>;

    /// Every reading that this driver can give.
    fn channels(&self) -> Vec<Channel>;

    /// Whether a stop from the console has any effect on the machine.
    fn can_stop(&self) -> bool;

    /// Whether a stop ends only the motion that the console began.
    fn stops_only_jogs(&self) -> bool {
        false
    }

    /// Whether a reading is for scripts and fault records, and not for the panel.
    fn is_hidden(&self, _: &Channel) -> bool {
        false
    }

    /// Whether a change in this reading is distance travelled.
    fn measures_travel(&self, channel: &Channel) -> bool {
        channel.axis().is_some()
    }

    /// The words that it may give for the machine's state.
    fn states(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether the driver reports each piece of work. If not, the jobs are counted.
    fn counts_cycles(&self) -> bool {
        false
    }

    /// For a file that names no baud rate.
    fn default_baud(&self) -> u32 {
        9600
    }

    /// For a file that names no character format.
    fn default_format(&self) -> CharFormat {
        CharFormat::PLAIN
    }

    /// The same protocol with another framing, if it is Modbus.
    fn with_framing(&self, _: Framing) -> Option<Arc<dyn Protocol>> {
        None
    }
}

impl dyn Protocol {
    /// Its settings, if it is the protocol of this type.
    pub fn settings<T: Protocol>(&self) -> Option<&T> {
        let protocol: &dyn Any = self;
        protocol.downcast_ref()
    }
}
