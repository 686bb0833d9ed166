//! GRBL 1.1.

mod command;
mod controller;
pub mod jog;
pub mod message;
mod session;
mod stream;
#[cfg(test)]
pub mod tests;
pub mod tracker;
mod unacked;

use std::convert::Infallible;
use std::io;

use tokio::time::{Instant, sleep_until};

pub use self::command::{Command, ManualLine, Override};
pub use self::controller::{Controller, EndedJob, Phase, Progress};
use self::session::Session;
use crate::domain::readings::Channel;
use crate::link::connection::Link;
use crate::link::orders::{Controls, Order};
use crate::link::wire::Wire;
use crate::link::{Driving, Protocol, Sink};

fn channels() -> Vec<Channel> {
    [
        "x_mm",
        "y_mm",
        "z_mm",
        "machine_x_mm",
        "machine_y_mm",
        "machine_z_mm",
        "feed_mm_min",
        "spindle_rpm",
    ]
    .map(Channel::new)
    .into()
}

/// The `grbl` protocol. It has no settings.
#[derive(Debug)]
pub struct Grbl;

impl Protocol for Grbl {
    fn drive<'a>(
        &'a self,
        _: &'a Link,
        wire: &'a mut Wire,
        controls: &'a mut Controls,
        sink: &'a dyn Sink,
    ) -> Driving<'a> {
        Box::pin(drive(wire, controls, sink))
    }

    fn channels(&self) -> Vec<Channel> {
        channels()
    }

    fn can_stop(&self) -> bool {
        true
    }

    /// A lathe has no Y axis, though GRBL reports one.
    fn is_hidden(&self, channel: &Channel) -> bool {
        ["y_mm", "machine_y_mm"].contains(&channel.0.as_str())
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

    fn usual_baud(&self) -> u32 {
        115_200
    }
}

async fn drive(
    wire: &mut Wire,
    controls: &mut Controls,
    sink: &dyn Sink,
) -> io::Result<Infallible> {
    let mut session = Session::new(sink, controls.left_running);
    let failure = talk(&mut session, wire, controls).await;
    controls.left_running = session.lose_link();
    failure
}

async fn talk(
    session: &mut Session<'_>,
    wire: &mut Wire,
    controls: &mut Controls,
) -> io::Result<Infallible> {
    let opened = Instant::now();
    loop {
        tokio::select! {
            biased;
            () = controls.stop.notified() => {
                controls.void_orders();
                session.stop(opened.elapsed());
            }
            () = sleep_until(opened + session.next_tick()) => session.tick(opened.elapsed()),
            Some(Order { asked_at, command, reply }) = controls.orders.recv() => {
                if let Some(command) = command.downcast() {
                    session.handle_command(command, reply, asked_at.saturating_duration_since(opened), opened.elapsed());
                }
            }
            bytes = wire.read() => session.receive(bytes?, opened.elapsed()),
        }
        wire.write(&session.take_output()).await?;
    }
}
