//! Bytes that act at once, wherever they stand: also inside a comment.

use super::tasks::Task;
use super::trace::MoveKind;
use super::{Controller, Dialect, Mode};
use crate::machines::lathe::rules::X;
use crate::machines::lathe::rules::modes::Coolant;
use crate::machines::lathe::rules::motion::Move;

const RESET: u8 = 0x18;
const STATUS_QUERY: u8 = b'?';
const HOLD: u8 = b'!';
const RESUME: u8 = b'~';
/// Every byte from here up is a realtime one, known or not.
const FIRST_EXTENDED: u8 = 0x80;
const SAFETY_DOOR: u8 = 0x84;
const CANCEL_JOG: u8 = 0x85;
const FIRST_FEED_OVERRIDE: u8 = 0x90;
const LAST_FEED_OVERRIDE: u8 = 0x94;
const FIRST_RAPID_OVERRIDE: u8 = 0x95;
const LAST_RAPID_OVERRIDE: u8 = 0x97;
const FIRST_SPINDLE_OVERRIDE: u8 = 0x99;
const LAST_SPINDLE_OVERRIDE: u8 = 0x9D;
const TOGGLE_SPINDLE: u8 = 0x9E;
const TOGGLE_COOLANT: u8 = 0xA0;

// grblHAL's own.
const HAL_STATUS_QUERY: u8 = 0x80;
const HAL_RESUME: u8 = 0x81;
const HAL_HOLD: u8 = 0x82;
const HAL_MODES_QUERY: u8 = 0x83;
const HAL_FULL_STATUS_QUERY: u8 = 0x87;
const HAL_ACKNOWLEDGE_TOOL: u8 = 0xA3;

/// The byte that asks grblHAL for a report makes FluidNC run its owner's first macro.
const FLUID_MACRO: u8 = 0x87;
/// How far that macro moves X here: towards the wood.
const MACRO_MOVE_MM: f64 = -5.0;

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
        match self.dialect {
            Dialect::GrblHal | Dialect::GrblHalCompatible => self.handle_grblhal_byte(byte),
            Dialect::FluidNc if byte == FLUID_MACRO => self.run_macro(),
            _ => self.handle_stock_byte(byte),
        }
        if self.overrides != overrides_before || self.outputs.coolant != coolant_before {
            self.reports.overrides = 0;
        }
        true
    }

    fn handle_grblhal_byte(&mut self, byte: u8) {
        let is_changing_tool = self.tool_change.is_some() && self.mode == Mode::Ready;
        match byte {
            RESUME | HAL_RESUME if is_changing_tool => self.finish_tool_change(),
            HOLD | HAL_HOLD if is_changing_tool => {}
            HAL_STATUS_QUERY => self.handle_stock_byte(STATUS_QUERY),
            HAL_RESUME => self.handle_stock_byte(RESUME),
            HAL_HOLD => self.handle_stock_byte(HOLD),
            HAL_MODES_QUERY if self.mode != Mode::Homing => self.report_modes(),
            HAL_FULL_STATUS_QUERY if self.sends_reports() => self.report_full_status(),
            HAL_ACKNOWLEDGE_TOOL => self.acknowledge_tool_change(),
            CANCEL_JOG => {
                self.drop_unread_input();
                self.last_error = None;
                self.handle_stock_byte(byte);
            }
            _ => self.handle_stock_byte(byte),
        }
    }

    fn run_macro(&mut self) {
        if !self.is_idle() || !self.tasks.is_empty() {
            return;
        }
        let from = self.parser.position;
        self.parser.position[X] += MACRO_MOVE_MM;
        let path = Move::rapid(from, self.parser.position);
        self.tasks.push_back(Task::Plan(path, MoveKind::Rapid));
    }

    fn sends_reports(&self) -> bool {
        match self.mode {
            Mode::Critical => self.dialect != Dialect::Grbl,
            Mode::Homing => self.reports_while_homing(),
            _ => true,
        }
    }

    fn handle_stock_byte(&mut self, byte: u8) {
        match (byte, self.mode) {
            (RESET, _) => self.reset(),
            (STATUS_QUERY, _) if self.sends_reports() => self.report_status(),
            (_, Mode::Critical | Mode::Homing) => {}
            (HOLD | CANCEL_JOG, Mode::Jog) => self.mode = Mode::CancellingJog,
            (HOLD, Mode::Ready) => self.mode = Mode::Hold,
            (RESUME, Mode::Hold | Mode::Door) if !self.steppers.is_moving() => self.resume(),
            (SAFETY_DOOR, Mode::Ready | Mode::Hold | Mode::Jog) => {
                self.print_message("Check Door");
                self.mode = Mode::Door;
            }
            (TOGGLE_SPINDLE, Mode::Hold) => {
                self.overrides.spindle_stopped = !self.overrides.spindle_stopped
            }
            (TOGGLE_COOLANT, _) => self.toggle_coolant(),
            _ => self.overrides.adjust(byte),
        }
    }

    fn resume(&mut self) {
        if self.overrides.spindle_stopped {
            self.overrides.spindle_stopped = false;
            self.print_message("Restoring spindle");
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
