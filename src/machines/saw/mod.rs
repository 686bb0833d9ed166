//! The sliding saw.

mod calculators;
pub mod cli;
pub mod config;
mod error;
mod report;
mod rules;
mod screens;
pub mod service;
pub mod sim;
mod tool;
pub mod views;
