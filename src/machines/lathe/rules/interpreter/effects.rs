//! What comes of running one line.

use super::{Flow, NonModal, Zeroing};
use crate::base::quantities::Seconds;
use crate::machines::lathe::rules::modes::Modes;
use crate::machines::lathe::rules::motion::Move;

/// What a line does, besides changing modes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    pub dwell: Option<Seconds>,
    /// Only G28 and G30 make a second move.
    pub(super) moves: [Option<Move>; 2],
    pub named_axes: [bool; 3],
    pub non_modal: Option<NonModal>,
    pub flow: Option<Flow>,
    pub sets_offsets: bool,
    /// The named axes get a new zero.
    pub zeroing: Option<Zeroing>,
    /// Whether it moves to a place that is measured from the work zero.
    pub counts_from_zero: bool,
    /// The modes in which it moves, before an M2 or M30 changes them.
    pub modes: Modes,
}

impl Effects {
    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.moves.iter().flatten()
    }

    pub fn writes_eeprom(&self) -> bool {
        matches!(
            self.non_modal,
            Some(NonModal::SetSystem | NonModal::Store(_))
        )
    }

    pub fn in_machine_frame(&self) -> bool {
        matches!(
            self.non_modal,
            Some(NonModal::MachineFrame | NonModal::GoTo(_))
        )
    }
}
