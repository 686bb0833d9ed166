//! The saw's sensor board: blade speed, motor current and the guard's switch.

use std::ops::Range;
use std::time::Duration;

use crate::domain::readings::Channel;
use crate::link::sim::Act;
use crate::link::sim::indicator::Subject;

const FULL_RPM: f64 = 2850.0;
const RUN_UP_RPM_S: f64 = 2000.0;
const RUN_DOWN_RPM_S: f64 = 300.0;
/// One cut, from switching on to taking the piece.
const CYCLE_S: f64 = 40.0;
const CUTTING_S: Range<f64> = 3.0..20.0;
const SWITCH_OFF_S: f64 = 22.0;
/// How much a cut slows the blade.
const CUTTING_DROP_RPM: f64 = 90.0;
const STARTING_A: f64 = 14.0;
const CUTTING_A: f64 = 6.0;
const CUTTING_RIPPLE_A: f64 = 0.4;
const IDLING_A: f64 = 2.8;

/// What the simulated operator has the saw do.
#[derive(Clone, Copy, Default)]
enum Mode {
    #[default]
    Off,
    /// One cut, after which the motor stays on.
    On,
    /// Cut after cut, switching off between them.
    Cycling,
}

/// A simulated saw.
#[derive(Default)]
pub struct Saw {
    mode: Mode,
    rpm: f64,
    guard_open: bool,
    /// Since the motor was switched on.
    seconds: f64,
}

impl Saw {
    fn is_on(&self) -> bool {
        match self.mode {
            Mode::Off => false,
            Mode::On => true,
            Mode::Cycling => self.seconds < SWITCH_OFF_S,
        }
    }

    fn is_cutting(&self) -> bool {
        self.is_on() && CUTTING_S.contains(&self.seconds)
    }

    fn blade_rpm(&self) -> f64 {
        if self.is_cutting() {
            self.rpm - CUTTING_DROP_RPM
        } else {
            self.rpm
        }
    }

    fn motor_current(&self) -> f64 {
        if !self.is_on() {
            0.0
        } else if self.rpm < FULL_RPM {
            STARTING_A
        } else if self.is_cutting() {
            CUTTING_A + CUTTING_RIPPLE_A * self.seconds.sin()
        } else {
            IDLING_A
        }
    }

    fn start(&mut self, mode: Mode) {
        self.mode = mode;
        self.seconds = 0.0;
    }
}

impl Subject for Saw {
    fn advance(&mut self, period: Duration) {
        self.seconds += period.as_secs_f64();
        if matches!(self.mode, Mode::Cycling) {
            self.seconds %= CYCLE_S;
        }
        let acceleration = if self.is_on() {
            RUN_UP_RPM_S
        } else {
            -RUN_DOWN_RPM_S
        };
        self.rpm = (self.rpm + acceleration * period.as_secs_f64()).clamp(0.0, FULL_RPM);
    }

    fn reading(&self, channel: &Channel) -> f64 {
        match channel.0.as_str() {
            "blade_rpm" => self.blade_rpm(),
            "guard_closed" => f64::from(!self.guard_open),
            _ => self.motor_current(),
        }
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Work => self.start(Mode::Cycling),
            Act::Once | Act::SwitchOn => self.start(Mode::On),
            Act::Rest | Act::Clear => self.mode = Mode::Off,
            Act::Fault | Act::Turn => self.guard_open = !self.guard_open,
            Act::Repair => self.guard_open = false,
            Act::EmergencyStop | Act::Garble | Act::Unplug | Act::Plug => {}
        }
    }
}
