//! A test stand: the driver and the simulated drives, on a line that takes as long as 9600 baud
//! does.

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use tokio::time::Instant;

use super::rig_with;
use crate::base::quantities::{Millimetres, Rpm};
use crate::link::Report;
use crate::link::orders::OrderResult;
use crate::link::sim::Device;
use crate::link::testing::Bench;
use crate::machines::rig::driver::permit::{Permit, Scope};
use crate::machines::rig::driver::register::{ON_LINK_FAULT, WATCHDOG};
use crate::machines::rig::driver::{Command, Jog, JogSize, Leg, PenPosition, RigState};
use crate::machines::rig::sim::servo::Servo;
use crate::machines::rig::sim::{FIRMWARE, FORWARD_WORD, Rig};
use crate::records::machines::drive::{Coding, Parameter};

const CHARACTER_TIME: Duration = Duration::from_micros(1146);
const KEY_REPEAT_MS: u64 = 33;
const MM_PER_TURN: f64 = 1.75;
/// P4-05 = 5000, as it stands in a request after the station and the function.
const STOP_BYTES: [u8; 4] = [4, 5, 0x13, 0x88];
/// The simulated carriages start here.
pub const MID_TRAVEL: PenPosition = [Millimetres(35.0), Millimetres(70.0)];
pub const JOG: Parameter = Parameter::new(4, 5);
pub const HELD: Jog = Jog {
    axis: 0,
    forward: true,
    size: JogSize::Held { rpm: Rpm(300.0) },
};
pub const FULL: Scope = Scope::Full {
    forward_word: FORWARD_WORD,
};

/// X towards plus.
pub fn step(mm: f64) -> Jog {
    let mm = Millimetres(mm);
    Jog {
        size: JogSize::Step { mm },
        ..HELD
    }
}

pub fn leg(axis: usize, mm: f64) -> Leg {
    let target = Millimetres(mm);
    Leg { axis, target }
}

pub fn go(legs: impl Into<Vec<Leg>>, rpm: f64) -> Command {
    Command::Go {
        legs: legs.into(),
        speed: Rpm(rpm),
    }
}

pub fn nudge(axis: usize, word: u16) -> Command {
    Command::Nudge { axis, word }
}

pub fn write_to_x(parameter: Parameter, word: u16) -> Command {
    Command::Write {
        axis: 0,
        parameter,
        word,
    }
}

/// One direction of the line: frames, each with the time at which it arrives.
#[derive(Default)]
struct Cable(VecDeque<(Duration, Vec<u8>)>);

impl Cable {
    fn send(&mut self, frame: Vec<u8>, at: Duration) {
        let arrival = at + CHARACTER_TIME * frame.len() as u32;
        self.0.push_back((arrival, frame));
    }

    /// Empty if no frame has arrived.
    fn receive(&mut self, now: Duration) -> Vec<u8> {
        match self.0.pop_front_if(|(arrival, _)| *arrival <= now) {
            Some((_, frame)) => frame,
            None => Vec::new(),
        }
    }
}

pub struct Stand {
    pub bench: Bench,
    pub rig: Rig,
    requests: Cable,
    replies: Cable,
    /// How many more stops are lost on the way.
    pub lost_stops: usize,
    /// How long the adapter keeps each reply.
    pub latency: Duration,
    /// Requests reach the drives, and no reply comes back.
    pub replies_lost: bool,
}

impl Stand {
    pub async fn new(scope: Option<Scope>) -> Self {
        Self::with(scope, |_| {}).await
    }

    /// `change` is made to each drive before the driver first polls it.
    pub async fn with(scope: Option<Scope>, change: impl Fn(&mut Servo)) -> Self {
        let (bench, mut rig) = rig_with(|_| {});
        let mut permits = Vec::new();
        for servo in &mut rig.servos {
            servo.turns = 0.0;
            servo.parameters.extend([(ON_LINK_FAULT, 1), (WATCHDOG, 1)]);
            change(servo);
            if let Some(scope) = scope {
                permits.push(Permit {
                    station: servo.station,
                    firmware: FIRMWARE,
                    coding: Coding::Decimal,
                    scope,
                });
            }
        }
        bench.orders.share(permits);
        let mut stand = Self {
            bench,
            rig,
            requests: Cable::default(),
            replies: Cable::default(),
            lost_stops: 0,
            latency: Duration::ZERO,
            replies_lost: false,
        };
        stand.run(2500).await;
        stand
    }

    pub async fn run(&mut self, milliseconds: u64) {
        let line = |sent: &[u8], now: Duration| {
            if sent.get(2..6) == Some(&STOP_BYTES) && self.lost_stops > 0 {
                self.lost_stops -= 1;
            } else if !sent.is_empty() {
                self.requests.send(sent.to_vec(), now);
            }
            let reply = self.rig.exchange(&self.requests.receive(now), now);
            if !reply.is_empty() && !self.replies_lost {
                let turnaround = 2 * CHARACTER_TIME;
                self.replies.send(reply, now + turnaround + self.latency);
            }
            self.replies.receive(now)
        };
        self.bench.run(milliseconds, line).await;
    }

    pub fn send(&self, command: Command) -> Receiver<OrderResult> {
        self.bench.orders.send(command, Instant::now()).unwrap()
    }

    /// Runs until the order is answered. An error is given in English.
    pub async fn order(&mut self, command: Command) -> Result<Vec<u16>, String> {
        let verdict = self.send(command);
        loop {
            self.run(1).await;
            if let Ok(verdict) = verdict.try_recv() {
                return verdict.map_err(|why| why.describe().en);
            }
        }
    }

    pub async fn assert_refused(&mut self, command: Command, reason: &str) {
        let refusal = self.order(command.clone()).await.unwrap_err();
        assert!(refusal.contains(reason), "{command:?}: {refusal}");
    }

    pub async fn hold(&mut self, jog: Jog, milliseconds: u64) {
        for _ in 0..milliseconds / KEY_REPEAT_MS {
            self.run(KEY_REPEAT_MS).await;
            self.send(Command::Jog(jog));
        }
    }

    /// References X and Y.
    pub async fn reference(&mut self) {
        for (axis, position) in MID_TRAVEL.into_iter().enumerate() {
            let command = Command::Reference { axis, position };
            self.order(command).await.unwrap();
        }
    }

    /// How far the screw has really moved.
    pub fn mm(&self, axis: usize) -> f64 {
        self.rig.servos[axis].turns * MM_PER_TURN
    }

    pub fn state(&self) -> RigState {
        let reports = self.bench.recorder.0.lock().unwrap();
        let newest = reports.iter().rev().find_map(|report| match report {
            Report::Status(state) => state.get().cloned(),
            _ => None,
        });
        newest.unwrap()
    }

    /// All but those of the monitor selectors.
    pub fn writes(&self, axis: usize) -> Vec<(Parameter, u16)> {
        let mut writes = self.rig.servos[axis].writes.clone();
        writes.retain(|(parameter, _)| parameter.group() > 0);
        writes
    }

    pub fn turning_count(&self) -> usize {
        let servos = self.rig.servos.iter();
        servos.filter(|servo| servo.is_turning()).count()
    }

    pub fn has_alarm_on_a_powered_drive(&self) -> bool {
        let mut servos = self.rig.servos.iter();
        servos.any(|servo| servo.powered && servo.alarm != 0)
    }
}
