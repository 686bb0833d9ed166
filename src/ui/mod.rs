//! The full-screen console. [`app::App`] is a state machine with no I/O; [`session`] connects it to the world.
//!
//! A key goes from [`keyboard`] to [`keys`], which finds the page's [`action::Command`] for it.
//! The command's [`action::Action`] becomes a request in [`requests`], and [`session`] sends that to the station.
//! A stop takes a shorter way: the keyboard's thread gives it straight to the links.
//!
//! A reading waits in its machine's monitor, which wakes [`session`]. [`layout`] then draws the open
//! [`page::Page`], which takes the reading from [`page::View::links`] and shows it with [`widgets::panel`].

pub mod action;
mod app;
mod burst;
pub mod canvas;
pub mod export;
pub mod floor;
pub mod form;
mod keyboard;
mod keys;
mod layout;
mod machine_views;
pub mod page;
mod requests;
pub mod screens;
mod session;
mod terminal;
#[cfg(test)]
mod tests;
pub mod theme;
pub mod widgets;

pub use self::machine_views::{AllViews, DrawStep, MachineViews};
pub use self::session::{DemoControls, run};

/// What nearly every screen needs.
pub mod prelude {
    pub use crossterm::event::KeyCode;
    pub use ratatui::layout::Constraint::{Fill, Length};
    pub use ratatui::layout::{Layout, Rect};

    pub use super::action::{Action, Command};
    pub use super::canvas::Canvas;
    pub use super::form::{Field, Form};
    pub use super::page::{Page, View};
    pub use crate::base::i18n::Text;
    pub use crate::documents::lists::listing;
    pub use crate::documents::{Document, Listing, Tone, or_empty};
    pub use crate::station::Query;
}
