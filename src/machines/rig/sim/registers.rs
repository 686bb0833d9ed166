//! A simulated drive's registers. The map is fixed here, whatever the machine's file says.

use std::collections::BTreeMap;

use super::modbus::Exception;
use super::servo::{COUNTS_PER_TURN, RegisterMap, Servo, alarm};
use crate::base::quantities::Rpm;
use crate::machines::rig::driver::identity::LineCodes;
use crate::machines::rig::driver::register::{
    AUXILIARY, INPUT_COUNT, ON_LINK_FAULT, SPECIAL, STATION, VOLATILE, WATCHDOG,
};
use crate::records::machines::drive::Parameter;

pub const FIRMWARE: u16 = 1021;
const B2_FIRMWARE: u16 = 1014;
const MAX_WORDS_PER_READ: u16 = 10;

const VERSION: Parameter = Parameter::new(0, 0);
const ALARM: Parameter = Parameter::new(0, 1);
const FIRST_MONITOR: Parameter = Parameter::new(0, 4);
const MONITOR_COUNT: u16 = 5;
const CONTROL_MODE: Parameter = Parameter::new(1, 1);
/// Each position has a word of turns and a word of counts.
pub const FIRST_POSITION: Parameter = Parameter::new(1, 15);
const POSITION_WORDS: u16 = 10;
const FIRST_INPUT_FUNCTION: Parameter = Parameter::new(2, 10);
const BAUD: Parameter = Parameter::new(3, 1);
const FORMAT: Parameter = Parameter::new(3, 2);
const SERIAL_PORT: Parameter = Parameter::new(3, 5);
const INPUT_MASK: Parameter = Parameter::new(3, 6);
pub const PAST_ALARMS: Parameter = Parameter::new(4, 0);
pub const PAST_ALARM_COUNT: u16 = 5;
const JOG: Parameter = Parameter::new(4, 5);
const INPUTS: Parameter = Parameter::new(4, 7);
const LAST_GROUP: u16 = 4;

const RS_485: u16 = 2;
const FACTORY_FUNCTIONS: [u16; 8] = [101, 104, 116, 117, 102, 22, 23, 21];
/// Servo on, and the closed contacts of the limits and the emergency stop.
const WIRED_INPUTS: u16 = 0b1110_0001;

const MAX_JOG_RPM: u16 = 3000;
pub const REVERSE_WORD: u16 = 4998;
/// The start word that makes the simulated drives count up.
pub const FORWARD_WORD: u16 = 4999;
const STOP_WORD: u16 = 5000;

/// What an input can be assigned to, without the hundreds that give its kind of contact.
pub mod input {
    pub const ALARM_RESET: u16 = 2;
    pub const TRIGGER: u16 = 8;
    pub const EMERGENCY_STOP: u16 = 21;
    pub const REVERSE_LIMIT: u16 = 22;
    pub const FORWARD_LIMIT: u16 = 23;
}

/// What a monitor can be set to show.
mod selector {
    pub const COUNTS: u16 = 0;
    pub const TURNS: u16 = 1;
    pub const SPEED: u16 = 6;
    pub const AVERAGE_LOAD: u16 = 11;
    pub const PEAK_LOAD: u16 = 12;
    pub const BUS_VOLTAGE: u16 = 13;
}

const BUS_VOLTS: f64 = 311.0;
const OVERLOAD_PCT: f64 = 128.0;
const RESTING_LOAD_PCT: f64 = 2.0;

pub fn factory_parameters(station: u8, line_codes: LineCodes) -> BTreeMap<Parameter, u16> {
    let mut parameters = BTreeMap::from([
        (CONTROL_MODE, 0),
        (SPECIAL, 0),
        (AUXILIARY, 0),
        (STATION, station.into()),
        (BAUD, line_codes.baud.unwrap_or(0)),
        (FORMAT, line_codes.format.unwrap_or(0)),
        (ON_LINK_FAULT, 0),
        (WATCHDOG, 0),
        (SERIAL_PORT, RS_485),
        (INPUT_MASK, 0),
        (JOG, 0),
        (INPUTS, 0),
    ]);
    let zeroed_blocks = [
        (FIRST_MONITOR, MONITOR_COUNT),
        (FIRST_POSITION, POSITION_WORDS),
        (PAST_ALARMS, PAST_ALARM_COUNT),
    ];
    for (first, count) in zeroed_blocks {
        for offset in 0..count {
            parameters.insert(first.plus(offset), 0);
        }
    }
    for (input, function) in (0..).zip(FACTORY_FUNCTIONS) {
        parameters.insert(FIRST_INPUT_FUNCTION.plus(input), function);
    }
    parameters
}

fn is_monitor(parameter: Parameter) -> bool {
    (FIRST_MONITOR..FIRST_MONITOR.plus(MONITOR_COUNT)).contains(&parameter)
}

impl Servo {
    /// A B2 has two words for each parameter, and in its line settings a hex digit for each port.
    pub(super) fn b2_parameters(&self) -> BTreeMap<Parameter, u16> {
        let on_both_ports = |parameter| self.word(parameter) * 0x11;
        BTreeMap::from([
            (VERSION, B2_FIRMWARE),
            (STATION, self.station.into()),
            (STATION.plus(2), on_both_ports(BAUD)),
            (STATION.plus(4), on_both_ports(FORMAT)),
        ])
    }

    /// What is stored, or zero.
    pub(super) fn word(&self, parameter: Parameter) -> u16 {
        self.parameters.get(&parameter).copied().unwrap_or(0)
    }

    /// The first input that has this function.
    pub(super) fn input_with(&self, function: u16) -> Option<u16> {
        (0..INPUT_COUNT)
            .find(|input| self.word(FIRST_INPUT_FUNCTION.plus(*input)) % 100 == function)
    }

    fn load_pct(&self) -> f64 {
        if self.alarm == alarm::OVERLOAD {
            OVERLOAD_PCT
        } else if self.speed == Rpm::ZERO {
            RESTING_LOAD_PCT
        } else {
            // A longer screw has more friction, and every screw a tight spot.
            8.0 + self.travel.0 / 9.0 + 3.0 * self.turns.sin()
        }
    }

    fn monitor(&self, selector: u16) -> u16 {
        let counts = (self.turns * COUNTS_PER_TURN).round();
        let value = match selector {
            selector::COUNTS => counts % COUNTS_PER_TURN,
            selector::TURNS => (counts / COUNTS_PER_TURN).trunc(),
            selector::SPEED => (self.speed + self.speed_noise).0,
            selector::AVERAGE_LOAD | selector::PEAK_LOAD => self.load_pct(),
            selector::BUS_VOLTAGE => BUS_VOLTS,
            _ => 0.0,
        };
        (value as i16).cast_unsigned()
    }

    /// The mask says which inputs the link controls in place of their wires.
    fn inputs(&self) -> u16 {
        let mask = self.word(INPUT_MASK);
        (WIRED_INPUTS & !mask) | (self.word(INPUTS) & mask)
    }

    fn read(&self, parameter: Parameter) -> Result<u16, Exception> {
        if self.register_map == RegisterMap::B2 {
            return Ok(self.word(parameter));
        }
        match parameter {
            VERSION => Ok(FIRMWARE),
            ALARM => Ok(self.alarm),
            INPUTS => Ok(self.inputs()),
            _ => match self.parameters.get(&parameter) {
                Some(selector) if is_monitor(parameter) => Ok(self.monitor(*selector)),
                Some(word) => Ok(*word),
                None if parameter.group() > LAST_GROUP => Err(Exception::NoGroup),
                None => Err(Exception::NoParameter),
            },
        }
    }

    pub fn read_block(&self, first: Parameter, count: u16) -> Result<Vec<u16>, Exception> {
        if count > MAX_WORDS_PER_READ {
            return Err(Exception::TooManyWords);
        }
        (0..count)
            .map(|offset| self.read(Parameter(first.0.saturating_add(offset))))
            .collect()
    }

    pub fn write(&mut self, parameter: Parameter, word: u16) -> Result<(), Exception> {
        self.writes.push((parameter, word));
        if self.register_map == RegisterMap::B2 {
            self.parameters.insert(parameter, word);
            return Ok(());
        }
        // A parameter that does not exist is refused as it is for a read.
        self.read(parameter)?;
        if parameter == JOG {
            self.write_jog(word)?;
        }
        let inputs_before = self.inputs();
        let is_volatile =
            parameter.group() == 0 || parameter == AUXILIARY || self.word(AUXILIARY) == VOLATILE;
        let Some(stored) = self.parameters.get_mut(&parameter) else {
            return Err(Exception::ReadOnly);
        };
        *stored = word;
        if !is_volatile {
            self.eeprom_writes += 1;
        }
        self.react_to_inputs(inputs_before);
        Ok(())
    }

    fn write_jog(&mut self, word: u16) -> Result<(), Exception> {
        if self.jog.is_sweep {
            return Ok(());
        }
        match word {
            0..=MAX_JOG_RPM => self.jog.speed = Rpm(word.into()),
            REVERSE_WORD => self.jog.direction = -1.0,
            FORWARD_WORD => self.jog.direction = 1.0,
            STOP_WORD if self.ignores_stop => {}
            STOP_WORD => self.jog.direction = 0.0,
            _ => return Err(Exception::OutOfRange),
        }
        Ok(())
    }

    fn react_to_inputs(&mut self, before: u16) {
        let after = self.inputs();
        let has_changed = |function| {
            self.input_with(function)
                .is_some_and(|input| (before ^ after) & (1 << input) != 0)
        };
        let is_reset = has_changed(input::ALARM_RESET) && after > before;
        if has_changed(input::EMERGENCY_STOP) {
            self.trip(alarm::EMERGENCY_STOP);
        } else if is_reset && !alarm::NOT_RESETTABLE.contains(&self.alarm) {
            self.alarm = alarm::NONE;
        }
    }
}
