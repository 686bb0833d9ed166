//! Bengkel is a terminal console for a machine shop.
//!
//! Programs use it through the command line and its JSON output. The library exposes only [`run`].

#[macro_use]
mod base;

mod app;
mod cli;
mod config;
mod documents;
mod domain;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod link;
mod machines;
mod mqtt;
mod records;
mod station;
mod ui;

use std::process::ExitCode;

#[cfg(test)]
use proptest::test_runner::{Config, RngSeed};

/// Runs the command given by this process's arguments.
pub fn run() -> ExitCode {
    app::run()
}

/// Property tests give the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}
