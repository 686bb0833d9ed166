//! Bytes that act at once, wherever they stand: also inside a comment.

use super::{Controller, Mode};
use crate::machines::lathe::driver::realtime::{CANCEL_JOG, HOLD, RESET, RESUME, STATUS_QUERY};
use crate::machines::lathe::rules::modes::Coolant;

/// Every byte from here up is a realtime one, known or not.
const FIRST_EXTENDED: u8 = 0x80;
const SAFETY_DOOR: u8 = 0x84;
const FIRST_FEED_OVERRIDE: u8 = 0x90;
const LAST_FEED_OVERRIDE: u8 = 0x94;
const FIRST_RAPID_OVERRIDE: u8 = 0x95;
const LAST_RAPID_OVERRIDE: u8 = 0x97;
const FIRST_SPINDLE_OVERRIDE: u8 = 0x99;
const LAST_SPINDLE_OVERRIDE: u8 = 0x9D;
const TOGGLE_SPINDLE: u8 = 0x9E;
const TOGGLE_COOLANT: u8 = 0xA0;

/// In per cent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overrides {
    pub feed: u8,
    pub rapid: u8,
    pub spindle: u8,
    pub spindle_stopped: bool,
}

impl Default for Overrides {
    fn default() -> Self {
        Self {
            feed: 100,
            rapid: 100,
            spindle: 100,
            spindle_stopped: false,
        }
    }
}

impl Overrides {
    fn adjust(&mut self, byte: u8) {
        match byte {
            FIRST_FEED_OVERRIDE..=LAST_FEED_OVERRIDE => {
                self.feed = adjusted(self.feed, byte - FIRST_FEED_OVERRIDE)
            }
            // 100, 50 and 25.
            FIRST_RAPID_OVERRIDE..=LAST_RAPID_OVERRIDE => {
                self.rapid = 100 >> (byte - FIRST_RAPID_OVERRIDE)
            }
            FIRST_SPINDLE_OVERRIDE..=LAST_SPINDLE_OVERRIDE => {
                self.spindle = adjusted(self.spindle, byte - FIRST_SPINDLE_OVERRIDE)
            }
            _ => {}
        }
    }
}

/// Five bytes in a row mean: back to 100, 10 up, 10 down, 1 up, 1 down.
fn adjusted(percent: u8, place_in_row: u8) -> u8 {
    match [0, 10, -10, 1, -1][usize::from(place_in_row)] {
        0 => 100,
        step => percent.saturating_add_signed(step).clamp(10, 200),
    }
}

impl Controller {
    /// Whether the byte was a realtime one.
    pub(super) fn handle_realtime(&mut self, byte: u8) -> bool {
        if !matches!(
            byte,
            RESET | STATUS_QUERY | HOLD | RESUME | FIRST_EXTENDED..
        ) {
            return false;
        }
        let overrides_before = self.overrides;
        let coolant_before = self.outputs.coolant;
        match (byte, self.mode) {
            (RESET, _) => self.reset(),
            (_, Mode::Critical | Mode::Homing) => {}
            (STATUS_QUERY, _) => self.report_status(),
            (HOLD | CANCEL_JOG, Mode::Jog) => self.mode = Mode::CancellingJog,
            (HOLD, Mode::Ready) => self.mode = Mode::Hold,
            (RESUME, Mode::Hold | Mode::Door) if !self.steppers.is_moving() => self.resume(),
            (SAFETY_DOOR, Mode::Ready | Mode::Hold | Mode::Jog) => {
                self.print_line("[MSG:Check Door]");
                self.mode = Mode::Door;
            }
            (TOGGLE_SPINDLE, Mode::Hold) => {
                self.overrides.spindle_stopped = !self.overrides.spindle_stopped
            }
            (TOGGLE_COOLANT, _) => self.toggle_coolant(),
            _ => self.overrides.adjust(byte),
        }
        if self.overrides != overrides_before || self.outputs.coolant != coolant_before {
            self.reports.overrides = 0;
        }
        true
    }

    fn resume(&mut self) {
        if self.overrides.spindle_stopped {
            self.overrides.spindle_stopped = false;
            self.print_line("[MSG:Restoring spindle]");
        }
        self.mode = Mode::Ready;
    }

    fn toggle_coolant(&mut self) {
        self.outputs.coolant = match self.outputs.coolant {
            Coolant::On => Coolant::Off,
            Coolant::Off => Coolant::On,
        };
    }
}
