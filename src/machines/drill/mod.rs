//! The magnetic drill.

pub mod calculators;
pub mod config;
pub mod service;
mod tool;
pub mod views;
