//! A saw's cut list, as it is recorded.

use serde::{Deserialize, Serialize};

use crate::base::quantities::Millimetres;

/// Lengths that agree to this many decimals are the same length.
pub const LENGTH_DECIMALS: i32 = 2;

/// All the pieces of one length.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    #[serde(rename = "length_mm")]
    pub length: Millimetres,
    pub quantity: u32,
    /// How many have been cut.
    pub done: u32,
    pub name: String,
}

/// What one saw is to cut.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CutList {
    /// One for each length, in the order of cutting.
    pub pieces: Vec<Piece>,
    #[serde(rename = "kerf_mm")]
    pub kerf: Millimetres,
    #[serde(rename = "stock_mm")]
    pub board_length: Millimetres,
    /// Where the last cut left the stop.
    #[serde(rename = "stop_mm")]
    pub stop_position: Option<Millimetres>,
}

impl CutList {
    /// Counts pieces that were cut, or takes them back if `change` is negative.
    pub fn tally(&mut self, length: Millimetres, change: i32) {
        self.stop_position = Some(length);
        for piece in &mut self.pieces {
            if piece.length == length.rounded(LENGTH_DECIMALS) {
                piece.done = piece.done.saturating_add_signed(change);
            }
        }
    }
}
