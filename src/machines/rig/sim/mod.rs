//! Servo drives on one Modbus line.

pub mod servo;

use std::time::Duration;

use self::servo::Servo;
use crate::link::connection::Link;
use crate::link::modbus::Framing;
use crate::link::sim::{Act, Device};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::driver::frame::ascii_frames;
use crate::machines::rig::driver::identity::LineCodes;
use crate::machines::rig::driver::register::{ON_LINK_FAULT, WATCHDOG};
use crate::records::machines::drive::Parameter;

const RTU_REQUEST_BYTES: usize = 8;
const MAX_WORDS: u16 = 10;
const TOO_MANY_WORDS: u8 = 4;
const OVERLOAD: u16 = 6;
pub const FIRMWARE: u16 = 1021;
/// Which start word makes the simulated drives count up.
pub const FORWARD_WORD: u16 = 4999;

pub struct Rig {
    framing: Framing,
    pub servos: Vec<Servo>,
    pending: Vec<u8>,
    now: Duration,
}

impl Rig {
    pub fn new(settings: &Settings, link: &Link) -> Self {
        let codes = LineCodes::new(link.baud, link.format, settings.framing);
        let [baud, protocol] = [codes.baud, codes.format].map(Option::unwrap_or_default);
        let servos = settings
            .axes
            .iter()
            .map(|axis| Servo::new(axis, baud, protocol))
            .collect();
        Self {
            framing: settings.framing,
            servos,
            pending: Vec::new(),
            now: Duration::ZERO,
        }
    }

    /// As the builders leave it, with the watchdog set.
    pub fn set_up(mut self, settings: &Settings) -> Self {
        let documented = settings
            .parameters
            .iter()
            .filter_map(|spec| Some((spec.parameter, spec.set_up? as u16)));
        let words: Vec<_> = documented
            .chain([(ON_LINK_FAULT, 1), (WATCHDOG, 1)])
            .collect();
        self.servos
            .iter_mut()
            .for_each(|servo| servo.parameters.extend(words.iter().copied()));
        self
    }

    fn next_request(&mut self) -> Option<Vec<u8>> {
        match self.framing {
            Framing::Ascii => {
                let (frame, end) = ascii_frames(&self.pending).next()?;
                self.pending.drain(..end);
                Some(frame)
            }
            Framing::Rtu => {
                let intact = |frame: &[u8]| with_check(Framing::Rtu, frame[..6].to_vec()) == frame;
                let start = self.pending.windows(RTU_REQUEST_BYTES).position(intact)?;
                Some(
                    self.pending
                        .drain(..start + RTU_REQUEST_BYTES)
                        .skip(start)
                        .collect(),
                )
            }
        }
    }

    fn answer(&mut self, request: &[u8]) -> Option<Vec<u8>> {
        let servo = self
            .servos
            .iter_mut()
            .find(|servo| Some(&servo.station) == request.first() && servo.powered)?;
        let [
            station,
            function @ (3 | 6),
            register_high,
            register_low,
            high,
            low,
            _,
            ..,
        ] = *request
        else {
            return None;
        };
        let (parameter, word) = (
            Parameter(u16::from_be_bytes([register_high, register_low])),
            u16::from_be_bytes([high, low]),
        );
        if with_check(self.framing, request[..6].to_vec()) != request {
            return None;
        }
        servo.handle();
        let body = match function {
            6 => servo
                .write(parameter, word)
                .map(|()| request[2..6].to_vec()),
            _ if word > MAX_WORDS => Err(TOO_MANY_WORDS),
            _ => (0..word)
                .map(|place| servo.read(Parameter(parameter.0.saturating_add(place))))
                .collect::<Result<Vec<u16>, u8>>()
                .map(|words| {
                    [2 * low]
                        .into_iter()
                        .chain(words.into_iter().flat_map(u16::to_be_bytes))
                        .collect()
                }),
        };
        let frame = match body {
            Ok(body) => [&[station, function], &body[..]].concat(),
            Err(code) => vec![station, function | 0x80, code],
        };
        Some(self.framing.wrap(&with_check(self.framing, frame)))
    }
}

/// Worked out here, apart from the library that the driver uses, so that each checks the other.
fn with_check(framing: Framing, mut frame: Vec<u8>) -> Vec<u8> {
    match framing {
        Framing::Ascii => frame.push(frame.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte))),
        Framing::Rtu => {
            let shift = |crc: u16, _| {
                if crc & 1 == 1 {
                    (crc >> 1) ^ 0xA001
                } else {
                    crc >> 1
                }
            };
            let crc = frame.iter().fold(0xFFFF, |crc, byte| {
                (0..8).fold(crc ^ u16::from(*byte), shift)
            });
            frame.extend(crc.to_le_bytes());
        }
    }
    frame
}

impl Device for Rig {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        while self.now < now {
            let step = if self.servos.iter().any(Servo::is_turning) {
                Duration::from_millis(2)
            } else {
                Duration::MAX
            };
            let elapsed = step.min(now - self.now);
            self.now += elapsed;
            self.servos
                .iter_mut()
                .for_each(|servo| servo.advance(elapsed));
        }
        self.pending.drain(..self.pending.len().saturating_sub(256));
        self.pending.extend(input);
        let mut output = Vec::new();
        while let Some(request) = self.next_request() {
            output.extend(self.answer(&request).unwrap_or_default());
        }
        output
    }

    fn act(&mut self, act: Act) {
        let middle = self.servos.len() / 2;
        for (index, servo) in self.servos.iter_mut().enumerate() {
            match act {
                Act::Work | Act::Rest | Act::Clear => servo.sweep(act == Act::Work),
                Act::Fault if index == middle => servo.trip(OVERLOAD),
                Act::Mend => servo.alarm = 0,
                Act::Once => servo.trigger(),
                Act::Turn => servo.turns += 1.0,
                _ => {}
            }
        }
    }

    fn max_sleep(&self) -> Duration {
        Duration::from_millis(if self.servos.iter().any(Servo::is_turning) {
            5
        } else {
            50
        })
    }
}
