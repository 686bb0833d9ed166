//! Fault codes, what they mean, and the life of one fault.

pub mod catalogue;
pub mod code;
pub mod fault;
mod firmware;
pub mod statistics;

pub use catalogue::{Catalogue, Explanation, Priority};
pub use code::Code;
pub use fault::{AlarmState, Context, Fault, FaultChange, FaultOccurrence, Fix, Origin};
pub use firmware::{Firmware, FullCode};
