//! One drive with its motor and screw.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::drivers::asda::{Axis, Parameter};

const COUNTS_PER_TURN: f64 = 10_000.0;
const NO_GROUP: u8 = 1;
const NO_PARAMETER: u8 = 2;
const READ_ONLY: u8 = 6;

pub struct Servo {
    pub station: u8,
    pub powered: bool,
    pub alarm: u16,
    pub turns: f64,
    pub rpm: f64,
    pub parameters: BTreeMap<Parameter, u16>,
    /// Every write that was asked for.
    pub writes: Vec<(Parameter, u16)>,
    sweeping: bool,
    reach_turns: f64,
}

impl Servo {
    pub fn new(axis: &Axis) -> Self {
        let monitors = (4..=8).map(|number| (Parameter::new(0, number), 0));
        Self {
            station: axis.station,
            powered: true,
            alarm: 0,
            turns: 0.0,
            rpm: 0.0,
            parameters: monitors.collect(),
            writes: Vec::new(),
            sweeping: false,
            reach_turns: [16.0, 30.0, 7.0][usize::from(axis.station - 1) % 3],
        }
    }

    pub fn sweep(&mut self, sweeping: bool) {
        self.sweeping = sweeping;
    }

    pub fn trip(&mut self, alarm: u16) {
        self.alarm = alarm;
    }

    pub fn hear(&mut self) {}

    pub fn advance(&mut self, elapsed: Duration) {
        self.rpm = match self.rpm {
            _ if self.alarm != 0 || !self.sweeping => 0.0,
            _ if self.turns > self.reach_turns => -200.0,
            rpm if self.turns < 0.0 || rpm == 0.0 => 200.0,
            rpm => rpm,
        };
        self.turns += self.rpm / 60.0 * elapsed.as_secs_f64();
    }

    fn monitor(&self, selector: u16) -> u16 {
        let counts = (self.turns * COUNTS_PER_TURN).round();
        let value = match selector {
            0 => counts % COUNTS_PER_TURN,
            1 => (counts / COUNTS_PER_TURN).trunc(),
            6 => self.rpm,
            11 | 12 if self.alarm == 6 => 128.0,
            11 | 12 if self.rpm != 0.0 => 8.0 + self.reach_turns / 2.0 + 3.0 * self.turns.sin(),
            11 | 12 => 2.0,
            13 => 311.0,
            _ => 0.0,
        };
        (value as i16).cast_unsigned()
    }

    pub fn read(&self, parameter: Parameter) -> Result<u16, u8> {
        match (parameter.0, self.parameters.get(&parameter)) {
            (1, _) => Ok(self.alarm),
            (4..=8, Some(selector)) => Ok(self.monitor(*selector)),
            (_, Some(word)) => Ok(*word),
            _ => Err(if parameter.group() > 4 { NO_GROUP } else { NO_PARAMETER }),
        }
    }

    pub fn write(&mut self, parameter: Parameter, word: u16) -> Result<(), u8> {
        self.writes.push((parameter, word));
        self.read(parameter)?;
        *self.parameters.get_mut(&parameter).ok_or(READ_ONLY)? = word;
        Ok(())
    }
}
