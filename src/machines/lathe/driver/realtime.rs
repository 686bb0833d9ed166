//! The single bytes that GRBL acts on at once, past its receive buffer.

use std::iter;

use serde::{Deserialize, Serialize};

use super::message::Overrides;

pub const STATUS_QUERY: u8 = b'?';
pub const HOLD: u8 = b'!';
pub const RESUME: u8 = b'~';
pub const RESET: u8 = 0x18;
pub const CANCEL_JOG: u8 = 0x85;
/// For grblHAL alone. On FluidNC this byte runs a macro.
pub const FULL_REPORT: u8 = 0x87;

const OVERRIDE_STEP_PERCENT: f64 = 10.0;
const MAX_OVERRIDE_PERCENT: f64 = 200.0;

/// A change of the feed, rapid or spindle override. Each is its realtime byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Override {
    FeedNormal = 0x90,
    FeedUp = 0x91,
    FeedDown = 0x92,
    RapidNormal = 0x95,
    RapidHalf = 0x96,
    RapidQuarter = 0x97,
    SpindleNormal = 0x99,
    SpindleUp = 0x9A,
    SpindleDown = 0x9B,
}

impl Override {
    /// The changes that lead to `wanted`, or to the step below it, whether or not a reset has kept the overrides.
    pub fn leading_to(wanted: Overrides) -> Vec<Self> {
        if wanted == Overrides::default() {
            return Vec::new();
        }
        let mut changes = vec![Self::FeedNormal, Self::SpindleNormal];
        changes.extend(steps(wanted.feed, Self::FeedUp, Self::FeedDown));
        changes.extend(steps(wanted.spindle, Self::SpindleUp, Self::SpindleDown));
        match wanted.rapid as u8 {
            100.. => {}
            50.. => changes.push(Self::RapidHalf),
            _ => changes.push(Self::RapidQuarter),
        }
        changes
    }
}

fn steps(percent: f64, up: Override, down: Override) -> impl Iterator<Item = Override> {
    let difference = percent.clamp(0.0, MAX_OVERRIDE_PERCENT) - 100.0;
    let count = (difference / OVERRIDE_STEP_PERCENT).floor();
    iter::repeat_n(if count > 0.0 { up } else { down }, count.abs() as usize)
}
