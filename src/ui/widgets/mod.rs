//! Pieces that several screens draw. Most are methods of the canvas.

pub mod bars;
pub mod checklist;
mod digits;
pub mod document;
pub mod panel;
mod plot;
mod readout;
pub mod table;
