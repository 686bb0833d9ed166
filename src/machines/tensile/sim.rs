//! The tensile tester with a 15 x 1 mm aluminium strip in its grips.

use std::time::Duration;

use crate::domain::readings::Channel;
use crate::link::sim::Act;
use crate::link::sim::indicator::Subject;

const SPEED_MM_S: f64 = 13.675 / 60.0;
const STEP_MM: f64 = 0.0256;
const RANGE_MM: f64 = 25.57;
const SLACK_MM: f64 = 0.1;
const STIFFNESS_N_MM: f64 = 3000.0;
const YIELD_N: f64 = 2700.0;
const ULTIMATE_N: f64 = 3600.0;
const BREAK_MM: f64 = 3.8;
/// Where the load cell's amplifier runs out.
const CEILING_N: f64 = 11_000.0;
const PAUSE_S: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    Waiting { seconds: f64 },
    Pulling,
    Halted,
}

pub struct Tester {
    phase: Phase,
    travel_mm: f64,
    repeats: bool,
    /// A bar that the machine cannot break.
    too_strong: bool,
    samples: u32,
}

impl Default for Tester {
    fn default() -> Self {
        Self {
            phase: Phase::Waiting {
                seconds: PAUSE_S - 2.0,
            },
            travel_mm: 0.0,
            repeats: false,
            too_strong: false,
            samples: 0,
        }
    }
}

impl Tester {
    fn force_n(&self) -> f64 {
        let stretch = (self.travel_mm - SLACK_MM).max(0.0);
        let elastic = STIFFNESS_N_MM * stretch;
        let plastic_mm = stretch - YIELD_N / STIFFNESS_N_MM;
        let force = match stretch {
            _ if self.too_strong => (2.0 * elastic).min(CEILING_N),
            BREAK_MM.. => 0.0,
            _ if plastic_mm <= 0.0 => elastic,
            _ => {
                let necking = 900.0 * (stretch - (BREAK_MM - 0.6)).max(0.0).powi(2);
                YIELD_N + (ULTIMATE_N - YIELD_N) * (1.0 - (-plastic_mm / 0.6).exp()) - necking
            }
        };
        let noise = f64::from(self.samples.wrapping_mul(2_654_435_761) >> 28) / 10.0;
        if force > 0.0 && force < CEILING_N {
            force + noise
        } else {
            force
        }
    }

    fn mount(&mut self, phase: Phase, too_strong: bool) {
        *self = Self {
            phase,
            travel_mm: 0.0,
            too_strong,
            ..*self
        };
    }
}

impl Subject for Tester {
    fn advance(&mut self, period: Duration) {
        self.samples = self.samples.wrapping_add(1);
        match self.phase {
            Phase::Waiting { seconds: PAUSE_S.. } if self.repeats => self.phase = Phase::Pulling,
            Phase::Waiting { seconds } => {
                self.phase = Phase::Waiting {
                    seconds: seconds + period.as_secs_f64(),
                }
            }
            Phase::Pulling if self.travel_mm > BREAK_MM + 0.5 && !self.too_strong => {
                self.mount(Phase::Waiting { seconds: 0.0 }, false)
            }
            Phase::Pulling => {
                self.travel_mm = (self.travel_mm + SPEED_MM_S * period.as_secs_f64()).min(RANGE_MM)
            }
            Phase::Halted => {}
        }
    }

    fn reading(&self, channel: &Channel) -> f64 {
        match channel.0.as_str() {
            "extension_mm" => (self.travel_mm / STEP_MM).round() * STEP_MM,
            _ => self.force_n(),
        }
    }

    fn act(&mut self, act: Act) {
        self.repeats = act == Act::Work
            || (self.repeats && !matches!(act, Act::Once | Act::Rest | Act::Clear));
        match act {
            Act::Work if self.phase == Phase::Halted => self.phase = Phase::Pulling,
            Act::Once => self.mount(Phase::Pulling, false),
            Act::Rest if self.phase == Phase::Pulling => self.phase = Phase::Halted,
            Act::Fault => self.mount(Phase::Pulling, true),
            Act::Mend | Act::Clear => self.mount(Phase::Waiting { seconds: 0.0 }, false),
            _ => {}
        }
    }
}
