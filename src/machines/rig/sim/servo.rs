//! One drive with its motor, its screw and its switches.

use std::collections::BTreeMap;
use std::mem;
use std::time::Duration;

use super::FIRMWARE;
use crate::machines::rig::driver::Axis;
use crate::records::machines::drive::Parameter;

const COUNTS_PER_TURN: f64 = 10_000.0;
/// As geared, the motor needs two commanded turns for one of its own.
const GEARING: f64 = 0.5;
const ACCELERATION_RPM_S: f64 = 15_000.0;
const MM_PER_TURN: f64 = 1.75;
/// From a limit switch to the end of the screw.
const OVERRUN_MM: f64 = 3.0;

const B2_FIRMWARE: u16 = 1014;

const NO_GROUP: u8 = 1;
const NO_PARAMETER: u8 = 2;
const OUT_OF_RANGE: u8 = 3;
const READ_ONLY: u8 = 6;

const FACTORY_FUNCTIONS: [u16; 8] = [101, 104, 116, 117, 102, 22, 23, 21];
const JOG: Parameter = Parameter::new(4, 5);
const FORCED_INPUTS: Parameter = Parameter::new(4, 7);

pub struct Servo {
    pub station: u8,
    pub powered: bool,
    pub alarm: u16,
    pub turns: f64,
    pub rpm: f64,
    /// From mid-travel. It lags behind the screw by the backlash.
    pub carriage_mm: f64,
    pub parameters: BTreeMap<Parameter, u16>,
    /// Every write that was asked for.
    pub writes: Vec<(Parameter, u16)>,
    pub eeprom_writes: usize,
    /// As an A2 would, for which 5000 is a speed.
    pub ignores_stop: bool,
    /// Added to the speed that it reports.
    pub speed_noise_rpm: f64,
    /// How many periods of silence trip the watchdog. A real drive takes between one and two.
    pub watchdog_periods: u32,
    /// It has a B2's register map, in which it only keeps what it is given.
    is_b2: bool,
    jog_rpm: f64,
    direction: f64,
    sweeping: bool,
    next_position: u16,
    /// The watchdog runs from the first request.
    unheard_for: Option<Duration>,
    travel_mm: f64,
    backlash_mm: f64,
}

impl Servo {
    pub fn new(axis: &Axis, baud_code: u16, protocol_code: u16) -> Self {
        let zeroed = [
            (0, 4..=8),
            (1, 1..=1),
            (1, 15..=24),
            (2, 8..=8),
            (2, 30..=30),
            (3, 3..=6),
            (4, 0..=5),
            (4, 7..=7),
        ];
        let mut parameters: BTreeMap<Parameter, u16> = zeroed
            .into_iter()
            .flat_map(|(group, numbers)| {
                numbers.map(move |number| (Parameter::new(group, number), 0))
            })
            .collect();
        parameters.extend(
            (10..)
                .map(|number| Parameter::new(2, number))
                .zip(FACTORY_FUNCTIONS),
        );
        let link = [
            (0, axis.station.into()),
            (1, baud_code),
            (2, protocol_code),
            (5, 2),
        ];
        parameters.extend(link.map(|(number, word)| (Parameter::new(3, number), word)));
        Self {
            station: axis.station,
            powered: true,
            alarm: 0,
            turns: 0.0,
            rpm: 0.0,
            carriage_mm: 0.0,
            parameters,
            writes: Vec::new(),
            eeprom_writes: 0,
            ignores_stop: false,
            speed_noise_rpm: 0.0,
            watchdog_periods: 1,
            is_b2: false,
            jog_rpm: 20.0,
            direction: 0.0,
            sweeping: false,
            next_position: 0,
            unheard_for: None,
            travel_mm: axis.travel_mm.unwrap_or(70.0),
            backlash_mm: [0.4, 0.0, 0.2][usize::from(axis.station - 1) % 3],
        }
    }

    /// Puts a B2 with the same line settings in its place. A B2 has two words for each parameter,
    /// and in its line settings one hex digit for each of its two ports.
    pub fn replace_with_b2(&mut self) {
        let (baud_digits, format_digits) = (self.word(3, 1) * 0x11, self.word(3, 2) * 0x11);
        self.parameters = [
            (Parameter::new(0, 0), B2_FIRMWARE),
            (Parameter::new(3, 0), self.station.into()),
            (Parameter::new(3, 2), baud_digits),
            (Parameter::new(3, 4), format_digits),
        ]
        .into();
        self.is_b2 = true;
        self.sweep(false);
        self.writes.clear();
    }

    fn word(&self, group: u16, number: u16) -> u16 {
        self.parameters
            .get(&Parameter::new(group, number))
            .copied()
            .unwrap_or_default()
    }

    fn input_of(&self, function: u16) -> Option<u16> {
        (0..8).find(|input| self.word(2, 10 + input) % 100 == function)
    }

    pub fn sweep(&mut self, sweeping: bool) {
        (self.sweeping, self.next_position) = (sweeping, 0);
        (self.direction, self.jog_rpm, self.rpm) = (f64::from(u8::from(sweeping)), 200.0, 0.0);
    }

    /// The next of the five positions, as if its inputs had been switched.
    pub fn trigger(&mut self) {
        let [turns, counts] = [15, 16]
            .map(|first| f64::from(self.word(1, first + 2 * self.next_position).cast_signed()));
        if self.input_of(8).is_some() && self.alarm == 0 {
            self.turns += (turns + counts / COUNTS_PER_TURN) * GEARING;
        }
        self.next_position = (self.next_position + 1) % 5;
    }

    pub fn trip(&mut self, alarm: u16) {
        if mem::replace(&mut self.alarm, alarm) != alarm {
            let history = [
                alarm,
                self.word(4, 0),
                self.word(4, 1),
                self.word(4, 2),
                self.word(4, 3),
            ];
            self.parameters
                .extend((0..).map(|number| Parameter::new(4, number)).zip(history));
        }
    }

    pub fn handle(&mut self) {
        self.unheard_for = Some(Duration::ZERO);
    }

    pub fn is_turning(&self) -> bool {
        self.rpm != 0.0 || self.direction != 0.0
    }

    fn meet_the_ends(&mut self) {
        let beyond_mm = self.carriage_mm * self.direction - self.travel_mm / 2.0;
        let (function, alarm) = if self.direction > 0.0 {
            (23, 15)
        } else {
            (22, 14)
        };
        if beyond_mm > OVERRUN_MM {
            self.trip(6);
        } else if beyond_mm > 0.0 && self.input_of(function).is_some() {
            self.trip(alarm);
        }
    }

    pub fn advance(&mut self, elapsed: Duration) {
        if self.is_b2 {
            return;
        }
        self.unheard_for = self.unheard_for.map(|time| time + elapsed);
        let watchdog = self.watchdog_periods * Duration::from_secs(self.word(3, 4).into());
        if !watchdog.is_zero()
            && self.alarm == 0
            && self.unheard_for.is_some_and(|time| time > watchdog)
        {
            self.trip(20);
        }
        if self.sweeping && !(0.0..self.travel_mm * 0.4 / MM_PER_TURN).contains(&self.turns) {
            self.direction = -self.turns.signum();
        }
        self.meet_the_ends();
        let runs = match self.alarm {
            0 => true,
            14 => self.direction > 0.0,
            15 => self.direction < 0.0,
            20 => self.word(3, 3) == 0,
            _ => false,
        };
        let (wanted, before) = (
            if runs {
                self.direction * self.jog_rpm
            } else {
                0.0
            },
            self.rpm,
        );
        let reach = ACCELERATION_RPM_S * elapsed.as_secs_f64();
        self.rpm = wanted.clamp(before - reach, before + reach);
        self.turns += before.midpoint(self.rpm) / 60.0 * elapsed.as_secs_f64();
        let (screw_mm, play) = (self.turns * MM_PER_TURN, self.backlash_mm / 2.0);
        self.carriage_mm = self.carriage_mm.clamp(screw_mm - play, screw_mm + play);
    }

    fn monitor(&self, selector: u16) -> u16 {
        let counts = (self.turns * COUNTS_PER_TURN).round();
        let value = match selector {
            0 => counts % COUNTS_PER_TURN,
            1 => (counts / COUNTS_PER_TURN).trunc(),
            6 => self.rpm + self.speed_noise_rpm,
            11 | 12 if self.alarm == 6 => 128.0,
            11 | 12 if self.rpm != 0.0 => 8.0 + self.travel_mm / 9.0 + 3.0 * self.turns.sin(),
            11 | 12 => 2.0,
            13 => 311.0,
            _ => 0.0,
        };
        (value as i16).cast_unsigned()
    }

    /// Servo on is wired, and so are the closed contacts of the limits and the emergency stop.
    fn inputs(&self) -> u16 {
        let (wired, mask) = (0b1110_0001, self.word(3, 6));
        wired & !mask | self.word(4, 7) & mask
    }

    pub fn read(&self, parameter: Parameter) -> Result<u16, u8> {
        match (parameter.0, self.parameters.get(&parameter)) {
            (_, word) if self.is_b2 => Ok(word.copied().unwrap_or_default()),
            (0, _) => Ok(FIRMWARE),
            (1, _) => Ok(self.alarm),
            (4..=8, Some(selector)) => Ok(self.monitor(*selector)),
            _ if parameter == FORCED_INPUTS => Ok(self.inputs()),
            (_, Some(word)) => Ok(*word),
            _ => Err(if parameter.group() > 4 {
                NO_GROUP
            } else {
                NO_PARAMETER
            }),
        }
    }

    fn jog(&mut self, word: u16) -> Result<(), u8> {
        match word {
            _ if self.sweeping => {}
            0..=3000 => self.jog_rpm = word.into(),
            4998 => self.direction = -1.0,
            4999 => self.direction = 1.0,
            5000 if self.ignores_stop => {}
            5000 => self.direction = 0.0,
            _ => return Err(OUT_OF_RANGE),
        }
        Ok(())
    }

    pub fn write(&mut self, parameter: Parameter, word: u16) -> Result<(), u8> {
        self.writes.push((parameter, word));
        if self.is_b2 {
            self.parameters.insert(parameter, word);
            return Ok(());
        }
        self.read(parameter)?;
        if parameter == JOG {
            self.jog(word)?;
        }
        let (before, saves) = (
            self.inputs(),
            self.word(2, 30) != 5 && parameter != Parameter::new(2, 30),
        );
        *self.parameters.get_mut(&parameter).ok_or(READ_ONLY)? = word;
        self.eeprom_writes += usize::from(saves && parameter.group() > 0);
        let changed = |function: u16| {
            self.input_of(function)
                .is_some_and(|input| (before ^ self.inputs()) >> input & 1 == 1)
        };
        if changed(21) {
            self.trip(13);
        } else if changed(2)
            && self.inputs() > before
            && ![3, 4, 10, 11, 12, 13].contains(&self.alarm)
        {
            self.alarm = 0;
        }
        Ok(())
    }
}
