//! The commands that every machine shares, one file for each, and what all commands are built from.

pub mod clock;
pub mod console;
pub mod context;
pub mod doctor;
mod error;
pub mod exit;
pub mod fault;
pub mod floor;
mod hints;
pub mod history;
pub mod init;
pub mod live;
pub mod lockout;
pub mod maintenance;
pub mod manual_page;
pub mod operator;
pub mod options;
pub mod order;
pub mod output;
pub mod ports;
pub mod records;
pub mod sop;
pub mod watch;
