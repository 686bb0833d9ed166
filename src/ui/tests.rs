//! Keys go into the real app, over a real station on a clock that the test turns.

mod driver;
mod screens;
mod use_cases;
