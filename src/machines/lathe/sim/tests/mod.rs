//! The simulator against what each firmware does.

mod fluidnc;
mod grblhal;
mod shared;
mod stock;

use std::time::Duration;

use super::{Controller, Dialect, TUNED_SETTINGS};
use crate::link::sim::{Act, Device};

fn lines(bytes: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(bytes)
        .lines()
        .filter(|line| !line.is_empty())
        .map(String::from)
        .collect()
}

/// A controller on a clock that only the test moves.
struct Bench {
    board: Controller,
    now: Duration,
}

impl Bench {
    fn new(dialect: Dialect, changes: &[(u16, f64)]) -> Self {
        Self {
            board: Controller::with_dialect(dialect, &[&TUNED_SETTINGS, changes].concat()),
            now: Duration::ZERO,
        }
    }

    /// What it answers at once.
    fn send(&mut self, bytes: impl AsRef<[u8]>) -> Vec<String> {
        lines(&self.board.exchange(bytes.as_ref(), self.now))
    }

    fn wait(&mut self, seconds: f64) -> Vec<String> {
        self.now += Duration::from_secs_f64(seconds);
        self.send("")
    }

    /// What it answers until all of this is done.
    fn run(&mut self, bytes: impl AsRef<[u8]>) -> Vec<String> {
        [self.send(bytes), self.wait(60.0)].concat()
    }

    fn act(&mut self, act: Act) -> Vec<String> {
        self.board.act(act);
        self.send("")
    }

    fn report(&mut self) -> String {
        self.send("?").concat()
    }

    /// Empty if it does not answer.
    fn state(&mut self) -> String {
        let report = self.report();
        let fields = report.trim_start_matches('<');
        fields.split('|').next().unwrap().to_owned()
    }
}
