//! The stored types inside the machines' events. They are here so that a replay needs no machine's code.

pub mod calibration;
pub mod cut_list;
pub mod drive;
pub mod job;
pub mod tensile;
