//! The driver for GRBL 1.1, grblHAL and FluidNC.
//!
//! This file does the I/O, and `session` decides everything. On the way in, [`message`] parses a line and
//! [`tracker`] turns reports into millimetres. On the way out, a [`Command`] becomes a line of `manual_line`,
//! of [`jog`] or of a job's `stream`, which `unacked` counts until the controller has answered it.
//! Where the firmwares differ, `firmware` knows how.

pub mod channels;
mod command;
mod controller;
mod error;
mod firmware;
pub mod jog;
mod manual_line;
pub mod message;
mod query;
pub mod realtime;
mod session;
mod stream;
#[cfg(test)]
pub mod tests;
pub mod tracker;
mod unacked;

use std::convert::Infallible;
use std::io;

use tokio::time::{Instant, sleep_until};

pub use self::command::Command;
pub use self::controller::{ControllerState, EndedJob, Phase, Progress};
pub use self::error::CommandError;
pub use self::manual_line::{ManualLine, Purpose};
pub use self::realtime::Override;
use self::session::{Connection, Session};
use crate::domain::readings::Channel;
use crate::link::connection::LinkConfig;
use crate::link::orders::{DriverInbox, Order};
use crate::link::wire::Wire;
use crate::link::{DriverFuture, Protocol, Sink};
use crate::machines::lathe::rules::Y;

/// The `grbl` protocol. It has no settings.
#[derive(Debug)]
pub struct Grbl;

impl Protocol for Grbl {
    fn drive<'a>(
        &'a self,
        link: &'a LinkConfig,
        wire: &'a mut Wire,
        inbox: &'a mut DriverInbox,
        sink: &'a dyn Sink,
    ) -> DriverFuture<'a> {
        Box::pin(drive(link, wire, inbox, sink))
    }

    fn channels(&self) -> Vec<Channel> {
        channels::ALL.map(Channel::new).into()
    }

    fn can_stop(&self) -> bool {
        true
    }

    /// A lathe has no Y axis, though GRBL reports one.
    fn is_hidden(&self, channel: &Channel) -> bool {
        [channels::WORK[Y], channels::MACHINE[Y]].contains(&channel.0.as_str())
    }

    /// Zeroing moves the work position and not the machine.
    fn measures_travel(&self, channel: &Channel) -> bool {
        channel.0.starts_with("machine_")
    }

    fn states(&self) -> &'static [&'static str] {
        &message::STATE_NAMES
    }

    fn counts_cycles(&self) -> bool {
        true
    }

    fn default_baud(&self) -> u32 {
        115_200
    }
}

async fn drive(
    link: &LinkConfig,
    wire: &mut Wire,
    inbox: &mut DriverInbox,
    sink: &dyn Sink,
) -> io::Result<Infallible> {
    let connection = Connection {
        baud: link.baud,
        is_network: wire.is_network(),
        left_running: inbox.left_running,
    };
    let mut session = Session::new(sink, connection);
    let failure = run_session(&mut session, wire, inbox).await;
    session.lose_link();
    inbox.left_running = session.is_left_running();
    failure
}

/// Feeds the session until the port fails. A stop goes before all else.
async fn run_session(
    session: &mut Session<'_>,
    wire: &mut Wire,
    inbox: &mut DriverInbox,
) -> io::Result<Infallible> {
    let opened_at = Instant::now();
    loop {
        let next_tick = opened_at + session.next_tick();
        tokio::select! {
            biased;
            () = inbox.stop.notified() => {
                inbox.cancel_orders();
                session.stop(opened_at.elapsed());
            }
            () = sleep_until(next_tick) => session.tick(opened_at.elapsed()),
            Some(order) = inbox.orders.recv() => handle_order(session, order, opened_at),
            bytes = wire.read() => session.receive(bytes?, opened_at.elapsed()),
        }
        wire.write(&session.take_output()).await?;
    }
}

fn handle_order(session: &mut Session<'_>, order: Order, opened_at: Instant) {
    if let Some(command) = order.command.downcast() {
        let asked_at = order.asked_at.saturating_duration_since(opened_at);
        session.handle_command(command, order.reply, asked_at, opened_at.elapsed());
    }
}
