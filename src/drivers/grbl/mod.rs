//! GRBL 1.1.

mod command;
mod controller;
mod flight;
pub mod jog;
pub mod message;
mod session;
mod stream;
#[cfg(test)]
pub mod tests;
pub mod tracker;

use std::convert::Infallible;
use std::io;

use tokio::time::{Instant, sleep_until};

pub use self::command::{Command, ManualLine, Override};
pub use self::controller::{Controller, Phase, Progress};
use self::session::Session;
use super::Sink;
use super::orders::{self, Controls, Order};
use super::wire::Wire;
use crate::readings::Channel;

pub fn channels() -> Vec<Channel> {
    ["x_mm", "y_mm", "z_mm", "machine_x_mm", "machine_y_mm", "machine_z_mm", "feed_mm_min", "spindle_rpm"]
        .map(Channel::new)
        .into()
}

pub async fn drive(wire: &mut Wire, controls: &mut Controls, sink: &dyn Sink) -> io::Result<Infallible> {
    let mut session = Session::new(sink, controls.left_running);
    let failure = talk(&mut session, wire, controls).await;
    controls.left_running = session.lose_link();
    failure
}

async fn talk(session: &mut Session<'_>, wire: &mut Wire, controls: &mut Controls) -> io::Result<Infallible> {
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
                if let orders::Command::Lathe(command) = command {
                    session.obey(command, reply, asked_at.saturating_duration_since(opened), opened.elapsed());
                }
            }
            bytes = wire.read() => session.receive(bytes?, opened.elapsed()),
        }
        wire.write(&session.take_output()).await?;
    }
}
