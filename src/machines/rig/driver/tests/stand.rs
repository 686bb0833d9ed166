//! The driver and the simulated drives, on a line that takes as long as 9600 baud does.

use std::collections::VecDeque;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use tokio::time::Instant;

use super::rig_with;
use crate::link::Report;
use crate::link::orders::Verdict;
use crate::link::sim::Device;
use crate::link::testing::Bench;
use crate::machines::rig::driver::permit::{Permit, Scope};
use crate::machines::rig::driver::register::{ON_LINK_FAULT, WATCHDOG};
use crate::machines::rig::driver::{Command, Jog, JogSize, RigState};
use crate::machines::rig::sim::servo::Servo;
use crate::machines::rig::sim::{FIRMWARE, FORWARD_WORD, Rig};
use crate::records::machines::drive::{Coding, Parameter};

const CHARACTER: Duration = Duration::from_micros(1146);
pub const JOG: Parameter = Parameter::new(4, 5);
pub const HELD: Jog = Jog {
    axis: 0,
    forward: true,
    size: JogSize::Held { rpm: 300 },
};
pub const FULL: Scope = Scope::Full {
    forward_word: FORWARD_WORD,
};

pub struct Stand {
    pub bench: Bench,
    pub rig: Rig,
    outward: VecDeque<(Duration, Vec<u8>)>,
    inward: VecDeque<(Duration, Vec<u8>)>,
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

    pub async fn with(scope: Option<Scope>, change: impl Fn(&mut Servo)) -> Self {
        let (bench, mut rig) = rig_with(|_| {});
        for servo in &mut rig.servos {
            servo.turns = 0.0;
            servo.parameters.extend([(ON_LINK_FAULT, 1), (WATCHDOG, 1)]);
            change(servo);
        }
        let permit = |station| {
            Some(Permit {
                station,
                firmware: FIRMWARE,
                coding: Coding::Decimal,
                scope: scope?,
            })
        };
        bench
            .orders
            .share((1..=3).filter_map(permit).collect::<Vec<_>>());
        let mut stand = Self {
            bench,
            rig,
            outward: VecDeque::new(),
            inward: VecDeque::new(),
            lost_stops: 0,
            latency: Duration::ZERO,
            replies_lost: false,
        };
        stand.run(2500).await;
        stand
    }

    pub async fn run(&mut self, milliseconds: u64) {
        let Self {
            bench,
            rig,
            outward,
            inward,
            lost_stops,
            latency,
            replies_lost,
        } = self;
        let line = |sent: &[u8], now: Duration| {
            if sent.get(2..6) == Some(&[4, 5, 0x13, 0x88]) && *lost_stops > 0 {
                *lost_stops -= 1;
            } else if !sent.is_empty() {
                outward.push_back((now + CHARACTER * sent.len() as u32, sent.to_vec()));
            }
            let reply = rig.exchange(
                &outward
                    .pop_front_if(|(due, _)| *due <= now)
                    .unwrap_or_default()
                    .1,
                now,
            );
            if !reply.is_empty() && !*replies_lost {
                inward.push_back((now + CHARACTER * (2 + reply.len() as u32) + *latency, reply));
            }
            inward
                .pop_front_if(|(due, _)| *due <= now)
                .unwrap_or_default()
                .1
        };
        bench.run(milliseconds, line).await;
    }

    pub fn give(&self, command: Command) -> Receiver<Verdict> {
        self.bench.orders.give(command, Instant::now()).unwrap()
    }

    pub async fn order(&mut self, command: Command) -> Result<Vec<u16>, String> {
        let verdict = self.give(command);
        loop {
            self.run(1).await;
            if let Ok(verdict) = verdict.try_recv() {
                return verdict.map_err(|why| why.describe().en);
            }
        }
    }

    pub async fn hold(&mut self, jog: Jog, milliseconds: u64) {
        for _ in 0..milliseconds / 33 {
            self.run(33).await;
            self.give(Command::Jog(jog));
        }
    }

    /// The simulated carriages start at mid-travel.
    pub async fn reference(&mut self) {
        for (axis, mm) in [(0, 35.0), (1, 70.0)] {
            self.order(Command::Reference { axis, mm }).await.unwrap();
        }
    }

    pub fn mm(&self, axis: usize) -> f64 {
        self.rig.servos[axis].turns * 1.75
    }

    pub fn state(&self) -> RigState {
        let reports = self.bench.recorder.0.lock().unwrap();
        reports
            .iter()
            .rev()
            .find_map(|report| {
                if let Report::Status(state) = report {
                    state.get().cloned()
                } else {
                    None
                }
            })
            .unwrap()
    }

    pub fn writes(&self, axis: usize) -> Vec<(Parameter, u16)> {
        self.rig.servos[axis]
            .writes
            .iter()
            .copied()
            .filter(|(parameter, _)| parameter.group() > 0)
            .collect()
    }
}
