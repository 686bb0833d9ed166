//! GRBL 1.1.

pub mod message;
mod session;
#[cfg(test)]
mod tests;
pub mod tracker;

use std::convert::Infallible;
use std::io;

use tokio::time::{Instant, sleep_until};

use self::session::Session;
use super::Sink;
use super::link::Controls;
use super::wire::Wire;
use crate::readings::Channel;

pub fn channels() -> Vec<Channel> {
    ["x_mm", "y_mm", "z_mm", "machine_x_mm", "machine_y_mm", "machine_z_mm", "feed_mm_min", "spindle_rpm"]
        .map(Channel::new)
        .into()
}

pub async fn drive(wire: &mut Wire, controls: &mut Controls, sink: &dyn Sink) -> io::Result<Infallible> {
    let opened = Instant::now();
    let mut session = Session::new(sink);
    loop {
        tokio::select! {
            biased;
            () = controls.stop.notified() => session.stop(opened.elapsed()),
            () = sleep_until(opened + session.next_tick()) => session.tick(opened.elapsed()),
            bytes = wire.read() => session.receive(bytes?, opened.elapsed()),
        }
        wire.write(&session.take_output()).await?;
    }
}
