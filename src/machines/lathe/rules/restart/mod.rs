//! Taking a program up in its middle: after a stop, a tool change, or a hold from which the operator backed off.
//!
//! `replay` works out what the earlier lines would have left, `held` finds the place of a hold in the
//! program, and `approach` writes the way back to it.

mod approach;
mod clearance;
mod gcode;
mod held;
mod replay;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use self::approach::Approach;
pub use self::gcode::MotionPrefix;
pub use self::held::{HeldAt, resume_point};
use super::modes::WorkSystem;
use super::offsets::Offsets;
use super::{AXES, Point};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;

/// A place in a program, and where the tool stood there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResumePoint {
    /// The index of the first line that is not finished.
    pub next: usize,
    /// Whether the tool is part of the way along that line.
    pub is_line_begun: bool,
    pub system: WorkSystem,
    pub work: Point,
    pub machine: Point,
}

/// Where the tool stands now, and the controller's offsets.
#[derive(Clone, Copy, Debug, Default)]
pub struct ToolPosition {
    pub machine: Point,
    pub offsets: Offsets,
}

impl ToolPosition {
    /// What a place in machine coordinates reads in a work system.
    fn read(&self, machine: Point, system: WorkSystem) -> Point {
        let origin = self.offsets.work_offset(system);
        AXES.map(|axis| machine[axis] - origin[axis])
    }
}

/// Why a program cannot be taken up at a place.
#[derive(Debug, PartialEq)]
pub enum RestartError {
    PastEnd {
        last_line: u32,
    },
    /// This line sets offsets, or moves from a place that is not known.
    CannotReplay {
        line: u32,
    },
    /// The tool is on no line that it could be on, or on one that cannot be taken up half way.
    PlaceUnknown,
    /// Backing off takes a reset, which forgets G92 and G43.1.
    OffsetWouldBeLost,
}

impl UserError for RestartError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::PastEnd { .. } | Self::CannotReplay { .. } => ErrorCode::BadInput,
            Self::PlaceUnknown | Self::OffsetWouldBeLost => ErrorCode::WrongState,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::PastEnd { last_line } => msg!("gcode.past_end", n = last_line),
            Self::CannotReplay { line } => msg!("gcode.no_restart", n = line),
            Self::PlaceUnknown => msg!("job.place_unknown"),
            Self::OffsetWouldBeLost => msg!("job.offset_would_be_lost"),
        }
    }
}
