//! The tags that rows carry in a listing. Each is a letter for its kind, and a value.

use crate::base::input;
use crate::domain::faults::Code;

/// A run in which a step was not done as written.
pub const DEVIATED: &str = "!";
pub const FAULT_WITHDRAWN: &str = "sw";
pub const FAULT_NOT_WITHDRAWN: &str = "ss";

fn tag(kind: char, value: &str) -> String {
    format!("{kind}{}", input::folded(value))
}

pub fn fault_code(code: &Code) -> String {
    tag('c', code.as_str())
}

pub fn operator(name: &str) -> String {
    tag('o', name)
}

pub fn procedure(id: &str) -> String {
    tag('p', id)
}

pub fn run_state(name: &str) -> String {
    tag('s', name)
}
