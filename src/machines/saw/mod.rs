//! The sliding saw.

pub mod calculators;
pub mod cli;
pub mod config;
pub mod report;
pub mod rules;
pub mod screens;
pub mod service;
pub mod sim;
mod tool;
pub mod views;
