//! The CNC wood lathe, with a GRBL controller.

pub mod cli;
pub mod config;
pub mod driver;
mod error;
mod live;
pub mod report;
pub mod rules;
pub mod screens;
pub mod service;
pub mod sim;
mod tool;
pub mod views;
