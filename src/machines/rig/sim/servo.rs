//! One simulated drive with its motor, its screw and its switches.

use std::collections::BTreeMap;
use std::time::Duration;

use super::motion::Jog;
use super::registers::{self, PAST_ALARM_COUNT, PAST_ALARMS};
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::rig::driver::Axis;
use crate::machines::rig::driver::identity::LineCodes;
use crate::records::machines::drive::Parameter;

pub const COUNTS_PER_TURN: f64 = 10_000.0;
const DEFAULT_TRAVEL: Millimetres = Millimetres(70.0);
/// Of the stations 1, 2 and 3, and then round again.
const BACKLASH: [Millimetres; 3] = [Millimetres(0.4), Millimetres(0.0), Millimetres(0.2)];

/// The numbers that the keypad shows after ALE.
pub mod alarm {
    pub const NONE: u16 = 0;
    pub const OVERLOAD: u16 = 6;
    pub const EMERGENCY_STOP: u16 = 13;
    pub const REVERSE_LIMIT: u16 = 14;
    pub const FORWARD_LIMIT: u16 = 15;
    pub const LINK_TIMEOUT: u16 = 20;
    /// The reset input does not clear these.
    pub const NOT_RESETTABLE: [u16; 6] = [3, 4, 10, 11, 12, 13];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RegisterMap {
    Ab,
    /// It only keeps what it is given.
    B2,
}

/// The public fields are for tests, to look at the drive and to make it misbehave.
pub struct Servo {
    pub station: u8,
    pub powered: bool,
    pub alarm: u16,
    pub turns: f64,
    pub speed: Rpm,
    /// From mid-travel. It lags behind the screw by the backlash.
    pub carriage: Millimetres,
    pub parameters: BTreeMap<Parameter, u16>,
    /// Every write that was asked for.
    pub writes: Vec<(Parameter, u16)>,
    pub eeprom_writes: usize,
    /// As an A2 would, for which 5000 is a speed.
    pub ignores_stop: bool,
    /// Added to the speed that it reports.
    pub speed_noise: Rpm,
    /// How many periods of silence trip the watchdog. A real drive takes between one and two.
    pub watchdog_periods: u32,
    pub(super) register_map: RegisterMap,
    pub(super) jog: Jog,
    /// Which of the stored positions the next trigger moves by.
    pub(super) next_position: u16,
    /// Nothing before the first request, from which the watchdog runs.
    pub(super) since_last_request: Option<Duration>,
    pub(super) travel: Millimetres,
    pub(super) backlash: Millimetres,
}

impl Servo {
    pub fn new(axis: &Axis, line_codes: LineCodes) -> Self {
        Self {
            station: axis.station,
            powered: true,
            alarm: alarm::NONE,
            turns: 0.0,
            speed: Rpm::ZERO,
            carriage: Millimetres::ZERO,
            parameters: registers::factory_parameters(axis.station, line_codes),
            writes: Vec::new(),
            eeprom_writes: 0,
            ignores_stop: false,
            speed_noise: Rpm::ZERO,
            watchdog_periods: 1,
            register_map: RegisterMap::Ab,
            jog: Jog::AT_POWER_ON,
            next_position: 0,
            since_last_request: None,
            travel: axis.travel.unwrap_or(DEFAULT_TRAVEL),
            backlash: BACKLASH[usize::from(axis.station - 1) % BACKLASH.len()],
        }
    }

    /// Puts a B2 with the same line settings in its place.
    pub fn replace_with_b2(&mut self) {
        self.parameters = self.b2_parameters();
        self.register_map = RegisterMap::B2;
        self.stop_sweeping();
        self.writes.clear();
    }

    /// Raises an alarm, and adds it to the past alarms if it is new.
    pub fn trip(&mut self, alarm: u16) {
        if self.alarm == alarm {
            return;
        }
        self.alarm = alarm;
        for age in (1..PAST_ALARM_COUNT).rev() {
            let newer = self.word(PAST_ALARMS.plus(age - 1));
            self.parameters.insert(PAST_ALARMS.plus(age), newer);
        }
        self.parameters.insert(PAST_ALARMS, alarm);
    }

    pub fn feed_watchdog(&mut self) {
        self.since_last_request = Some(Duration::ZERO);
    }
}
