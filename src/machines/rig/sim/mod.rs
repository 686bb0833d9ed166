//! Simulated servo drives on one Modbus line.

mod modbus;
mod motion;
mod registers;
pub mod servo;

use std::time::Duration;

use self::modbus::{Function, Request};
pub use self::registers::{FIRMWARE, FORWARD_WORD, REVERSE_WORD};
use self::servo::{Servo, alarm};
use crate::link::connection::LinkConfig;
use crate::link::modbus::Framing;
use crate::link::sim::{Act, Device};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::driver::identity::LineCodes;
use crate::machines::rig::driver::permit::WATCHDOG_ON;
use crate::machines::rig::driver::register::{ON_LINK_FAULT, WATCHDOG};

/// Of what has come and is no request, this much is kept.
const MAX_PENDING_BYTES: usize = 256;
/// The motion is worked out in steps of this length.
const TIME_STEP: Duration = Duration::from_millis(2);
const SLEEP_WHILE_TURNING: Duration = Duration::from_millis(5);
const SLEEP_AT_REST: Duration = Duration::from_millis(50);

/// The whole rig, as the other end of the line.
pub struct Rig {
    framing: Framing,
    pub servos: Vec<Servo>,
    pending: Vec<u8>,
    now: Duration,
}

impl Rig {
    /// With every drive as it leaves the factory, apart from its line settings.
    pub fn new(settings: &Settings, link: &LinkConfig) -> Self {
        let codes = LineCodes::new(link.baud, link.format, settings.framing);
        let servos = settings.axes.iter().map(|axis| Servo::new(axis, codes));
        Self {
            framing: settings.framing,
            servos: servos.collect(),
            pending: Vec::new(),
            now: Duration::ZERO,
        }
    }

    /// As the builders leave it, with the watchdog set.
    pub fn with_documented_set_up(mut self, settings: &Settings) -> Self {
        for servo in &mut self.servos {
            for spec in &settings.parameters {
                if let Some(value) = spec.documented {
                    servo.parameters.insert(spec.parameter, value as u16);
                }
            }
            servo.parameters.insert(ON_LINK_FAULT, WATCHDOG_ON);
            servo.parameters.insert(WATCHDOG, WATCHDOG_ON);
        }
        self
    }

    fn is_turning(&self) -> bool {
        self.servos.iter().any(Servo::is_turning)
    }

    fn advance_to(&mut self, now: Duration) {
        while self.now < now {
            let mut elapsed = now - self.now;
            if self.is_turning() {
                elapsed = elapsed.min(TIME_STEP);
            }
            self.now += elapsed;
            for servo in &mut self.servos {
                servo.advance(elapsed);
            }
        }
    }

    /// Nothing for a frame that is damaged, or that no drive with power is addressed by.
    fn reply_to(&mut self, frame: &[u8]) -> Option<Vec<u8>> {
        let request = Request::parse(self.framing, frame)?;
        let servo = self
            .servos
            .iter_mut()
            .find(|servo| servo.station == request.station && servo.powered)?;
        servo.feed_watchdog();
        let words = match request.function {
            Function::Read { count } => servo.read_block(request.parameter, count),
            Function::Write { word } => servo.write(request.parameter, word).map(|()| Vec::new()),
        };
        Some(request.reply(self.framing, words))
    }
}

impl Device for Rig {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        self.advance_to(now);
        let excess = self.pending.len().saturating_sub(MAX_PENDING_BYTES);
        self.pending.drain(..excess);
        self.pending.extend(input);
        let mut output = Vec::new();
        while let Some(frame) = modbus::take_frame(self.framing, &mut self.pending) {
            output.extend(self.reply_to(&frame).unwrap_or_default());
        }
        output
    }

    fn act(&mut self, act: Act) {
        let middle = self.servos.len() / 2;
        for (index, servo) in self.servos.iter_mut().enumerate() {
            match act {
                Act::Work => servo.start_sweeping(),
                Act::Rest | Act::Clear => servo.stop_sweeping(),
                Act::Fault if index == middle => servo.trip(alarm::OVERLOAD),
                Act::Repair => servo.alarm = alarm::NONE,
                Act::Once => servo.trigger_position(),
                Act::Turn => servo.turns += 1.0,
                _ => {}
            }
        }
    }

    fn max_sleep(&self) -> Duration {
        if self.is_turning() {
            SLEEP_WHILE_TURNING
        } else {
            SLEEP_AT_REST
        }
    }
}
