//! The line's one master: stops come first, then orders, then polling.

mod alarm_reset;
mod cleanup;
mod keep_alive;
mod motion;
mod orders;
mod parameters;
mod polling;
mod status;

use std::convert::Infallible;
use std::io;

use tokio::time::Instant;

use self::motion::LatchedKey;
use self::polling::Standstill;
use super::bus::Bus;
use super::identity::LineCodes;
use super::servo::Servo;
use super::{RigState, Settings};
use crate::base::payload::Payload;
use crate::link::connection::LinkConfig;
use crate::link::orders::DriverInbox;
use crate::link::wire::Wire;
use crate::link::{Report, Sink};

/// The driver's state while the port is open.
struct Line<'a> {
    settings: &'a Settings,
    bus: Bus<'a>,
    inbox: &'a mut DriverInbox,
    sink: &'a dyn Sink,
    /// By the index of the axis.
    servos: Vec<Servo<'a>>,
    state: RigState,
    published_state: RigState,
    standstill: Standstill,
    latched_key: Option<LatchedKey>,
    last_step_key_at: Instant,
    last_dropped_step_at: Instant,
}

/// Runs until the port fails.
pub async fn drive(
    settings: &Settings,
    link: &LinkConfig,
    wire: &mut Wire,
    inbox: &mut DriverInbox,
    sink: &dyn Sink,
) -> io::Result<Infallible> {
    let line_codes = LineCodes::new(link.baud, link.format, settings.framing);
    let servos = settings
        .axes
        .iter()
        .map(|axis| Servo::new(axis, settings, line_codes, sink))
        .collect();
    let mut line = Line {
        settings,
        bus: Bus::new(wire, settings, link.baud, inbox.stop.clone()),
        inbox,
        sink,
        servos,
        state: RigState::default(),
        published_state: RigState::default(),
        standstill: Standstill::new(),
        latched_key: None,
        last_step_key_at: Instant::now(),
        last_dropped_step_at: Instant::now(),
    };
    let mut round = 0;
    loop {
        round += 1;
        if let Err(error) = line.run_round(round).await {
            sink.report(Report::Status(Payload::new(RigState::default())));
            return Err(error);
        }
    }
}
