//! Pieces that several screens draw.

mod digits;
pub mod document;
pub mod panel;
mod plot;
pub mod table;
