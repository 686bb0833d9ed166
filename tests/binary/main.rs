//! The real binary, driven through the command line and through pseudo-terminals.

#![allow(
    clippy::unwrap_used,
    clippy::panic,
    reason = "helpers of tests fail as tests do"
)]

mod backups;
mod commands;
mod console;
mod errors;
mod firmware_codes;
mod gcode_check;
mod journal;
mod lathe;
mod lathe_firmwares;
mod lathe_places;
mod lathe_simulator;
mod mqtt;
mod peers;
mod rig;
mod stopping;
mod support;
mod survival;
mod tcp;
mod tensile;
mod unbidden;
mod workbooks;
mod workshop;
