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

#[derive(Default)]
pub struct Saw {
    rpm: f64,
    on: bool,
    repeats: bool,
    guard_open: bool,
    seconds: f64,
}

impl Subject for Saw {
    fn advance(&mut self, period: Duration) {
        self.seconds += period.as_secs_f64();
        if self.repeats {
            self.seconds %= CYCLE_S;
            self.on = self.seconds < CUTTING_S.end + 2.0;
        }
        let change = if self.on {
            RUN_UP_RPM_S
        } else {
            -RUN_DOWN_RPM_S
        };
        self.rpm = (self.rpm + change * period.as_secs_f64()).clamp(0.0, FULL_RPM);
    }

    fn reading(&self, channel: &Channel) -> f64 {
        let cutting = self.on && CUTTING_S.contains(&self.seconds);
        match channel.0.as_str() {
            "blade_rpm" => self.rpm - if cutting { 90.0 } else { 0.0 },
            "guard_closed" => f64::from(u8::from(!self.guard_open)),
            _ if !self.on => 0.0,
            _ if self.rpm < FULL_RPM => 14.0,
            _ if cutting => 6.0 + 0.4 * self.seconds.sin(),
            _ => 2.8,
        }
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Work | Act::Once | Act::SwitchOn => {
                (self.on, self.repeats, self.seconds) = (true, act == Act::Work, 0.0)
            }
            Act::Rest | Act::Clear => (self.on, self.repeats) = (false, false),
            Act::Fault | Act::Turn => self.guard_open = !self.guard_open,
            Act::Mend => self.guard_open = false,
            Act::Unplug | Act::Plug => {}
        }
    }
}
