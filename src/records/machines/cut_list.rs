//! A saw's cut list, as it is recorded.

use serde::{Deserialize, Serialize};

use crate::base::input::rounded;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    pub length_mm: f64,
    pub quantity: u32,
    pub done: u32,
    pub name: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CutList {
    /// One for each length, in the order of cutting.
    pub pieces: Vec<Piece>,
    pub kerf_mm: f64,
    pub stock_mm: f64,
    /// Where the last cut left the stop.
    pub stop_mm: Option<f64>,
}

impl CutList {
    pub fn tally(&mut self, length_mm: f64, change: i32) {
        self.stop_mm = Some(length_mm);
        let same = self
            .pieces
            .iter_mut()
            .filter(|piece| piece.length_mm == rounded(length_mm, 2));
        same.for_each(|piece| piece.done = piece.done.saturating_add_signed(change));
    }
}
