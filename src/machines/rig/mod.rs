//! The servo rig, with Delta ASDA drives on one Modbus line.

mod calculators;
pub mod cli;
pub mod config;
pub mod driver;
mod live;
pub mod report;
pub mod rules;
pub mod screens;
pub mod service;
pub mod sim;
pub mod tool;
pub mod views;
