//! The tensile tester with a 15 x 1 mm aluminium strip in its grips.

use std::time::Duration;

use super::load_cell::EXTENSION;
use crate::domain::readings::Channel;
use crate::link::sim::Act;
use crate::link::sim::indicator::Subject;

const SPEED_MM_S: f64 = 13.675 / 60.0;
/// One count of the extension sensor, and its whole range.
const STEP_MM: f64 = 0.0256;
const RANGE_MM: f64 = 25.57;
/// Travel before the grips bite, and after the break.
const SLACK_MM: f64 = 0.1;
const OVERRUN_MM: f64 = 0.5;
/// Where the load cell's amplifier runs out.
const CEILING_N: f64 = 11_000.0;
/// The pause between two pulls, and before the first.
const PAUSE_S: f64 = 5.0;
const FIRST_PAUSE_S: f64 = 2.0;

const STIFFNESS_N_MM: f64 = 3000.0;
const BAR_STIFFNESS_N_MM: f64 = 6000.0;
const YIELD_N: f64 = 2700.0;
const ULTIMATE_N: f64 = 3600.0;
/// The strip hardens by all but 1/e over this much plastic extension.
const HARDENING_MM: f64 = 0.6;
const BREAK_MM: f64 = 3.8;
/// The strip necks from here, and loses load with the square of the extension since.
const NECKING_FROM_MM: f64 = BREAK_MM - 0.6;
const NECKING_N_MM2: f64 = 900.0;

/// Knuth's multiplicative hash, which makes the same noise on every run.
const NOISE_HASH: u32 = 2_654_435_761;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    Waiting { seconds: f64 },
    Pulling,
    Halted,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Specimen {
    Strip,
    /// The machine cannot break it.
    Bar,
}

/// The simulated machine behind the indicator.
pub struct Tester {
    phase: Phase,
    specimen: Specimen,
    travel_mm: f64,
    /// It goes on to the next specimen by itself.
    repeats: bool,
    samples: u32,
}

impl Default for Tester {
    fn default() -> Self {
        Self {
            phase: Phase::Waiting {
                seconds: PAUSE_S - FIRST_PAUSE_S,
            },
            specimen: Specimen::Strip,
            travel_mm: 0.0,
            repeats: false,
            samples: 0,
        }
    }
}

fn strip_force_n(extension_mm: f64) -> f64 {
    let plastic_mm = extension_mm - YIELD_N / STIFFNESS_N_MM;
    if extension_mm >= BREAK_MM {
        return 0.0;
    }
    if plastic_mm <= 0.0 {
        return STIFFNESS_N_MM * extension_mm;
    }
    let hardening = (ULTIMATE_N - YIELD_N) * (1.0 - (-plastic_mm / HARDENING_MM).exp());
    let necking = NECKING_N_MM2 * (extension_mm - NECKING_FROM_MM).max(0.0).powi(2);
    YIELD_N + hardening - necking
}

impl Tester {
    fn force_n(&self) -> f64 {
        let extension_mm = (self.travel_mm - SLACK_MM).max(0.0);
        let force = match self.specimen {
            Specimen::Strip => strip_force_n(extension_mm),
            Specimen::Bar => (BAR_STIFFNESS_N_MM * extension_mm).min(CEILING_N),
        };
        if force > 0.0 && force < CEILING_N {
            force + self.noise_n()
        } else {
            force
        }
    }

    /// From 0 to 1.5 N.
    fn noise_n(&self) -> f64 {
        let four_bits = self.samples.wrapping_mul(NOISE_HASH) >> 28;
        f64::from(four_bits) / 10.0
    }

    fn mount(&mut self, specimen: Specimen, phase: Phase) {
        self.specimen = specimen;
        self.phase = phase;
        self.travel_mm = 0.0;
    }

    fn mount_strip_and_wait(&mut self) {
        self.mount(Specimen::Strip, Phase::Waiting { seconds: 0.0 });
    }
}

impl Subject for Tester {
    fn advance(&mut self, period: Duration) {
        self.samples = self.samples.wrapping_add(1);
        let is_done = self.specimen == Specimen::Strip && self.travel_mm > BREAK_MM + OVERRUN_MM;
        match self.phase {
            Phase::Waiting { seconds } if self.repeats && seconds >= PAUSE_S => {
                self.phase = Phase::Pulling;
            }
            Phase::Waiting { seconds } => {
                let seconds = seconds + period.as_secs_f64();
                self.phase = Phase::Waiting { seconds };
            }
            Phase::Pulling if is_done => self.mount_strip_and_wait(),
            Phase::Pulling => {
                let travel_mm = self.travel_mm + SPEED_MM_S * period.as_secs_f64();
                self.travel_mm = travel_mm.min(RANGE_MM);
            }
            Phase::Halted => {}
        }
    }

    fn reading(&self, channel: &Channel) -> f64 {
        if channel.0 == EXTENSION {
            (self.travel_mm / STEP_MM).round() * STEP_MM
        } else {
            self.force_n()
        }
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Work => self.repeats = true,
            Act::Once | Act::Rest | Act::Clear => self.repeats = false,
            _ => {}
        }
        match act {
            Act::Work if self.phase == Phase::Halted => self.phase = Phase::Pulling,
            Act::Rest if self.phase == Phase::Pulling => self.phase = Phase::Halted,
            Act::Once => self.mount(Specimen::Strip, Phase::Pulling),
            Act::Fault => self.mount(Specimen::Bar, Phase::Pulling),
            Act::Repair | Act::Clear => self.mount_strip_and_wait(),
            _ => {}
        }
    }
}
