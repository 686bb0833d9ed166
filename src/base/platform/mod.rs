//! What depends on the operating system: signals and the standard streams.

pub mod signals;
pub mod stdio;
