//! The controller as a device: time passes, cables are plugged in, and people do things to it.

use std::mem;
use std::time::Duration;

use super::alarms::Alarm;
use super::tasks::Task;
use super::{Controller, Dialect, Mode, TIME_STEP};
use crate::link::sim::{Act, Device};

/// How long it can be left alone while no line waits for its answer.
const IDLE_SLEEP: Duration = Duration::from_millis(50);
/// How many replies one burst of noise spoils.
const GARBLED_OKS: u8 = 3;

impl Controller {
    /// Whether anything changes as time passes.
    fn is_busy(&self) -> bool {
        match self.mode {
            Mode::Hold | Mode::Door => self.steppers.is_moving(),
            Mode::Critical => {
                matches!(self.tasks.front(), Some(Task::Wait(left)) if !left.is_zero())
            }
            Mode::Jog | Mode::CancellingJog => true,
            Mode::Ready | Mode::Homing | Mode::Check | Mode::Alarm => {
                !self.steppers.is_empty() || !self.tasks.is_empty()
            }
        }
    }

    fn repair(&mut self) {
        self.emergency_stop_down = false;
        if mem::take(&mut self.on_x_switch) {
            self.mode = Mode::Ready;
            self.reset();
        }
    }

    fn trace_ended_moves(&mut self) {
        for ended in self.steppers.ended.drain(..) {
            if let Some(tracer) = &mut self.tracer {
                tracer(ended);
            }
        }
    }
}

impl Device for Controller {
    fn exchange(&mut self, input: &[u8], now: Duration) -> Vec<u8> {
        while self.now + TIME_STEP <= now {
            self.now = if self.is_busy() {
                self.now + TIME_STEP
            } else {
                now
            };
            self.advance();
        }
        for byte in input {
            self.receive(*byte);
        }
        self.trace_ended_moves();
        mem::take(&mut self.output).into_bytes()
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Work if !self.is_busy() && self.mode == Mode::Ready => {
                self.demo_lines_run = Some(0)
            }
            Act::Rest | Act::Clear => self.stop_demo(),
            Act::Fault => {
                self.on_x_switch = true;
                self.raise_alarm(Alarm::HardLimit);
            }
            Act::EmergencyStop => self.press_emergency_stop(),
            Act::Garble => self.oks_to_garble = GARBLED_OKS,
            Act::Repair => self.repair(),
            _ => {}
        }
    }

    /// Opening the port restarts an Arduino. A board with USB of its own runs on.
    fn connect(&mut self) {
        if self.dialect != Dialect::Grbl {
            return;
        }
        let demo_was_running = self.demo_lines_run.is_some();
        self.power_up();
        if demo_was_running {
            self.demo_lines_run = Some(0);
        }
    }

    /// The banner that grblHAL prints here is no reset.
    fn connect_network(&mut self) {
        if self.dialect.is_grblhal() {
            self.print_banner();
        }
    }

    /// The planned moves and the spindle go on. Stock GRBL, behind its gateway, notices nothing.
    fn disconnect_network(&mut self) {
        if self.dialect != Dialect::Grbl {
            self.drop_unread_input();
        }
    }

    fn max_sleep(&self) -> Duration {
        if self.tasks.is_empty() || self.demo_lines_run.is_some() {
            IDLE_SLEEP
        } else {
            TIME_STEP
        }
    }
}
