//! The tensile tester.

pub mod calculators;
pub mod cli;
pub mod config;
pub mod load_cell;
pub mod report;
pub mod rules;
pub mod screens;
pub mod service;
pub mod sim;
pub mod tool;
pub mod views;
