//! The firmwares that the simulator can be, and the plain facts in which they differ.

use super::RECEIVE_BYTES;
use crate::machines::lathe::rules::{GrblError, MAX_LINE_CHARS, planner};

/// Errors that stock GRBL does not have.
pub mod error {
    use super::GrblError;

    pub const HAL_TOOL_CHANGE_WAITS: GrblError = GrblError(40);
    pub const HAL_HOME_FIRST: GrblError = GrblError(46);
    pub const HAL_RESET_FIRST: GrblError = GrblError(79);
    pub const FLUID_LINE_TOO_LONG: GrblError = GrblError(14);
    pub const FLUID_INPUT_IS_ON: GrblError = GrblError(40);
    pub const FLUID_READ_ONLY: GrblError = GrblError(162);
}

/// A firmware. All but the first follow its source code, and have not been compared with a board.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Dialect {
    // GRBL 1.1h.
    #[default]
    Grbl,
    #[value(name = "grblhal")]
    GrblHal,
    // grblHAL, built to pass for stock GRBL (compatibility level 1).
    #[value(name = "grblhal-compatible")]
    GrblHalCompatible,
    #[value(name = "fluidnc")]
    FluidNc,
}

impl Dialect {
    pub(super) fn is_grblhal(self) -> bool {
        matches!(self, Self::GrblHal | Self::GrblHalCompatible)
    }

    pub(super) fn banner(self) -> &'static str {
        match self {
            Self::Grbl => "Grbl 1.1h ['$' for help]",
            Self::GrblHal => "GrblHAL 1.1f ['$' or '$HELP' for help]",
            Self::GrblHalCompatible => "Grbl 1.1f ['$' for help]",
            Self::FluidNc => "Grbl 4.0 [FluidNC v4.0.4 (wifi) '$' for help]",
        }
    }

    /// How many bytes can wait unread.
    pub(super) fn receive_bytes(self) -> usize {
        match self {
            Self::Grbl => RECEIVE_BYTES,
            // It says 1024, but its ring buffer keeps one place empty.
            Self::GrblHal | Self::GrblHalCompatible => 1023,
            Self::FluidNc => 256,
        }
    }

    pub(super) fn planner_moves(self) -> usize {
        match self {
            Self::Grbl | Self::FluidNc => planner::CAPACITY,
            Self::GrblHal | Self::GrblHalCompatible => 100,
        }
    }

    /// Only stock GRBL does not count spaces and comments.
    pub(super) fn max_line_chars(self) -> usize {
        match self {
            Self::Grbl => MAX_LINE_CHARS,
            Self::GrblHal | Self::GrblHalCompatible => 256,
            Self::FluidNc => 127,
        }
    }

    pub(super) fn line_too_long(self) -> GrblError {
        match self {
            Self::FluidNc => error::FLUID_LINE_TOO_LONG,
            _ => GrblError::LINE_TOO_LONG,
        }
    }
}
