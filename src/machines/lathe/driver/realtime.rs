//! The single bytes that GRBL acts on at once, past its receive buffer.

use serde::{Deserialize, Serialize};

pub const STATUS_QUERY: u8 = b'?';
pub const HOLD: u8 = b'!';
pub const RESUME: u8 = b'~';
pub const RESET: u8 = 0x18;
pub const CANCEL_JOG: u8 = 0x85;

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
