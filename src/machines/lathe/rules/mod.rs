//! G-code as GRBL 1.1 reads it: what it refuses, where it goes, and how long it takes.
//!
//! A line of a file passes through these modules in turn:
//!
//! 1. `words` strips its comments and splits it into letters and numbers.
//! 2. [`prepare`] drops or translates what GRBL lacks, which gives the line to send.
//! 3. `block` sorts the words by their meaning.
//! 4. [`interpreter`] applies them to the [`modes`] and [`offsets`], which gives the line's [`motion`].
//!    It judges arcs in the controller's own precision, with `single`.
//! 5. [`planner`] times the moves.
//!
//! [`check`] does that for a whole file, and makes a [`program`] of it.

pub mod arc;
mod axis;
mod block;
pub mod check;
pub mod interpreter;
pub mod lathe_config;
pub mod mechanics;
pub mod modes;
pub mod motion;
pub mod offsets;
mod placement;
pub mod planner;
pub mod prepare;
pub mod preview;
pub mod program;
mod rejection;
pub mod restart;
pub mod settings;
mod single;
#[cfg(test)]
pub mod tests;
pub mod words;

pub use self::axis::Axis::{X, Y, Z};
pub use self::axis::{AXES, Axis, Point, Span};
pub use self::rejection::{GrblError, Rejection};

/// GRBL's line buffer holds this many characters that are neither spaces nor comments.
pub const MAX_LINE_CHARS: usize = 79;

/// Feeds are given per minute, and accelerations per second.
pub const SECONDS_PER_MINUTE: f64 = 60.0;
