//! Rules that hold for any machine. They do no I/O, and take the time as an argument.

pub mod calc;
pub mod faults;
pub mod maintenance;
pub mod people;
pub mod readings;
pub mod sop;
pub mod specimen;
