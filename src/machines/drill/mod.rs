//! The magnetic drill.

mod bit;
mod calculators;
pub mod config;
mod cutting;
mod error;
mod material;
pub mod service;
#[cfg(test)]
mod tests;
mod tool;
pub mod views;
