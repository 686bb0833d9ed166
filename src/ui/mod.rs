//! The full-screen console. [`app::App`] is a state machine with no I/O; [`session`] connects it to the world.

mod action;
mod app;
mod asking;
mod burst;
mod canvas;
mod chrome;
mod export;
pub mod floor;
mod form;
mod keyboard;
mod keys;
mod page;
mod screens;
mod session;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod widgets;

pub use self::session::run;

/// What nearly every screen needs.
mod prelude {
    pub use crossterm::event::KeyCode;
    pub use ratatui::layout::Constraint::{Fill, Length};
    pub use ratatui::layout::{Layout, Rect};

    pub use super::action::{Action, Command};
    pub use super::canvas::Canvas;
    pub use super::form::{Field, Form};
    pub use super::page::{Page, View};
    pub use crate::documents::lists::listing;
    pub use crate::documents::{Document, Listing, Tone, shown};
    pub use crate::i18n::Text;
    pub use crate::station::Query;
}
