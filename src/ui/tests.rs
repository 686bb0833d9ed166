//! Keys go into the real app, over a real station on a clock that the test turns.

mod driver;
mod readings;
mod screens;
mod slow_replies;
mod use_cases;
