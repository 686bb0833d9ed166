//! The `bengkel` program.

use std::process::ExitCode;

fn main() -> ExitCode {
    bengkel::run()
}
