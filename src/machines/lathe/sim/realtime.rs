//! Bytes that act at once, wherever they stand: also inside a comment.

use std::mem;

use super::{Controller, Mode};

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

/// Five bytes in a row mean: back to 100, 10 up, 10 down, 1 up, 1 down.
fn nudged(percent: u8, which: u8) -> u8 {
    let step = [0, 10, -10, 1, -1][usize::from(which)];
    if step == 0 {
        100
    } else {
        percent.saturating_add_signed(step).clamp(10, 200)
    }
}

impl Controller {
    /// Whether the byte was a realtime one.
    pub(super) fn handle_realtime(&mut self, byte: u8) -> bool {
        let before = (self.overrides, self.outputs.coolant);
        match (byte, self.mode) {
            (0x18, _) => self.reset(),
            (b'?' | b'!' | b'~' | 0x80.., Mode::Critical | Mode::Homing) => {}
            (b'?', _) => self.report_status(),
            (b'!' | 0x85, Mode::Jog) => self.mode = Mode::CancellingJog,
            (b'!', Mode::Ready) => self.mode = Mode::Hold,
            (b'~', Mode::Hold | Mode::Door) if self.steppers.speed == 0.0 => {
                if mem::take(&mut self.overrides.spindle_stopped) {
                    self.paragraph("[MSG:Restoring spindle]");
                }
                self.mode = Mode::Ready;
            }
            (0x84, Mode::Ready | Mode::Hold | Mode::Jog) => {
                self.paragraph("[MSG:Check Door]");
                self.mode = Mode::Door;
            }
            (0x90..=0x94, _) => self.overrides.feed = nudged(self.overrides.feed, byte - 0x90),
            (0x95..=0x97, _) => self.overrides.rapid = 100 >> (byte - 0x95),
            (0x99..=0x9d, _) => {
                self.overrides.spindle = nudged(self.overrides.spindle, byte - 0x99)
            }
            (0x9e, Mode::Hold) => self.overrides.spindle_stopped ^= true,
            (0xa0, _) => self.outputs.coolant ^= true,
            (b'!' | b'~' | 0x80.., _) => {}
            _ => return false,
        }
        if before != (self.overrides, self.outputs.coolant) {
            self.reports.overrides = 0;
        }
        true
    }
}
