//! G-code as GRBL 1.1 reads it: what it refuses, where it goes, and how long it takes.

mod block;
pub mod check;
pub mod interpreter;
pub mod mechanics;
pub mod modes;
pub mod motion;
pub mod planner;
pub mod prepare;
pub mod preview;
pub mod program;
mod rejection;
pub mod restart;
pub mod settings;
#[cfg(test)]
pub mod tests;
mod words;

pub use self::rejection::Rejection;

/// X, Y and Z in millimetres.
pub type Point = [f64; 3];

pub const X: usize = 0;
pub const Y: usize = 1;
pub const Z: usize = 2;
pub const LETTERS: [char; 3] = ['X', 'Y', 'Z'];
/// GRBL's line buffer holds this many characters that are neither spaces nor comments.
pub const MAX_LINE_CHARS: usize = 79;
