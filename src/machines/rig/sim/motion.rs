//! How a simulated motor and its carriage move as time passes.

use std::time::Duration;

use super::registers::{FIRST_POSITION, input};
use super::servo::{COUNTS_PER_TURN, RegisterMap, Servo, alarm};
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::rig::driver::register::{ON_LINK_FAULT, WATCHDOG};

/// As geared, the motor needs two commanded turns for one of its own.
const GEARING: f64 = 0.5;
const ACCELERATION_PER_SECOND: Rpm = Rpm(15_000.0);
const SECONDS_PER_MINUTE: f64 = 60.0;
const PITCH: Millimetres = Millimetres(1.75);
/// From a limit switch to the end of the screw.
const OVERRUN: Millimetres = Millimetres(3.0);
const POSITION_COUNT: u16 = 5;
const SWEEP_SPEED: Rpm = Rpm(200.0);
const SWEEP_SHARE_OF_TRAVEL: f64 = 0.4;

/// What the motor has been told to do.
pub struct Jog {
    pub speed: Rpm,
    /// 1 forward, -1 in reverse and 0 at a stop.
    pub direction: f64,
    /// It goes to and fro as if somebody were at the keypad, and ignores the line's jog words.
    pub is_sweep: bool,
}

impl Jog {
    pub const AT_POWER_ON: Self = Self {
        speed: Rpm(20.0),
        direction: 0.0,
        is_sweep: false,
    };
}

impl Servo {
    pub fn is_turning(&self) -> bool {
        self.speed != Rpm::ZERO || self.jog.direction != 0.0
    }

    pub fn start_sweeping(&mut self) {
        self.stop_sweeping();
        self.jog.direction = 1.0;
        self.jog.is_sweep = true;
    }

    /// The motor stops dead, whatever moved it.
    pub fn stop_sweeping(&mut self) {
        self.jog = Jog {
            speed: SWEEP_SPEED,
            direction: 0.0,
            is_sweep: false,
        };
        self.speed = Rpm::ZERO;
        self.next_position = 0;
    }

    /// Moves by the next of the five positions, as if its inputs had been switched.
    pub fn trigger_position(&mut self) {
        let stored_at = FIRST_POSITION.plus(2 * self.next_position);
        let turns = f64::from(self.word(stored_at).cast_signed());
        let counts = f64::from(self.word(stored_at.plus(1)).cast_signed());
        if self.input_with(input::TRIGGER).is_some() && self.alarm == alarm::NONE {
            self.turns += (turns + counts / COUNTS_PER_TURN) * GEARING;
        }
        self.next_position = (self.next_position + 1) % POSITION_COUNT;
    }

    pub fn advance(&mut self, elapsed: Duration) {
        if self.register_map == RegisterMap::B2 {
            return;
        }
        self.run_watchdog(elapsed);
        let sweep_turns = 0.0..self.travel * SWEEP_SHARE_OF_TRAVEL / PITCH;
        if self.jog.is_sweep && !sweep_turns.contains(&self.turns) {
            self.jog.direction = -self.turns.signum();
        }
        self.check_ends_of_travel();
        self.turn_motor(elapsed.as_secs_f64());

        let screw = PITCH * self.turns;
        let play = self.backlash / 2.0;
        self.carriage = self.carriage.max(screw - play).min(screw + play);
    }

    fn run_watchdog(&mut self, elapsed: Duration) {
        let Some(silence) = self.since_last_request else {
            return;
        };
        let silence = silence + elapsed;
        self.since_last_request = Some(silence);
        let period = Duration::from_secs(self.word(WATCHDOG).into());
        let timeout = self.watchdog_periods * period;
        if !timeout.is_zero() && silence > timeout && self.alarm == alarm::NONE {
            self.trip(alarm::LINK_TIMEOUT);
        }
    }

    fn check_ends_of_travel(&mut self) {
        let past_switch = self.carriage * self.jog.direction - self.travel / 2.0;
        if past_switch > OVERRUN {
            self.trip(alarm::OVERLOAD);
        } else if past_switch > Millimetres::ZERO && self.jog.direction > 0.0 {
            self.press_switch(input::FORWARD_LIMIT, alarm::FORWARD_LIMIT);
        } else if past_switch > Millimetres::ZERO {
            self.press_switch(input::REVERSE_LIMIT, alarm::REVERSE_LIMIT);
        }
    }

    /// A switch whose function no input has does nothing.
    fn press_switch(&mut self, function: u16, alarm: u16) {
        if self.input_with(function).is_some() {
            self.trip(alarm);
        }
    }

    fn may_run(&self) -> bool {
        match self.alarm {
            alarm::NONE => true,
            alarm::REVERSE_LIMIT => self.jog.direction > 0.0,
            alarm::FORWARD_LIMIT => self.jog.direction < 0.0,
            alarm::LINK_TIMEOUT => self.word(ON_LINK_FAULT) == 0,
            _ => false,
        }
    }

    fn turn_motor(&mut self, seconds: f64) {
        let wanted = if self.may_run() {
            self.jog.speed * self.jog.direction
        } else {
            Rpm::ZERO
        };
        let before = self.speed;
        let max_change = ACCELERATION_PER_SECOND * seconds;
        self.speed = wanted.max(before - max_change).min(before + max_change);
        let mean_rpm = before.0.midpoint(self.speed.0);
        self.turns += mean_rpm / SECONDS_PER_MINUTE * seconds;
    }
}
