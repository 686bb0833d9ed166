//! What commissioning has found out about one drive, and the permit that follows from it.

use std::ops::RangeInclusive;

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;
use crate::machines::rig::driver::Axis;
use crate::machines::rig::driver::permit::{Permit, Scope};
use crate::records::machines::drive::{Coding, Commission};

const ONE_TURN: RangeInclusive<f64> = 0.85..=1.15;
/// A nudge is a little over half a turn.
const NUDGE_TURNS: RangeInclusive<f64> = 0.2..=1.5;

/// Why a step that is measured on a drive does not pass.
#[derive(Debug)]
pub enum StepError {
    /// An earlier check was skipped, or did not pass.
    Incomplete,
    NoPosition,
    /// The keypad shows a number that is the same in decimal and in hex.
    CodingAmbiguous {
        keypad: u32,
    },
    CodingMismatch {
        word: u16,
        keypad: u32,
    },
    NotOneTurn {
        turns: f64,
    },
    MoveNotConfirmed,
    ImplausibleNudge(Millimetres),
    NotTriggered,
}

impl UserError for StepError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::Incomplete | Self::NotTriggered => ErrorCode::WrongState,
            Self::NoPosition => ErrorCode::LinkDown,
            Self::CodingAmbiguous { .. } | Self::CodingMismatch { .. } | Self::MoveNotConfirmed => {
                ErrorCode::BadInput
            }
            Self::NotOneTurn { .. } | Self::ImplausibleNudge(_) => ErrorCode::Machine,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::Incomplete => msg!("rig.incomplete"),
            Self::NoPosition => msg!("run.not_yet", why = msg!("live.unheard")),
            Self::CodingAmbiguous { keypad } => msg!("rig.coding_unsettled", panel = keypad),
            Self::CodingMismatch { word, keypad } => {
                let hex = format!("{word:X}");
                msg!("rig.coding_differs", word = word, hex = hex, panel = keypad)
            }
            Self::NotOneTurn { turns } => msg!("rig.odd_turn", turns = turns),
            Self::MoveNotConfirmed => msg!("rig.will_move"),
            Self::ImplausibleNudge(distance) => msg!("rig.odd_nudge", mm = distance),
            Self::NotTriggered => msg!("rig.not_triggered"),
        }
    }
}

impl Commission {
    /// The start word that moves the axis towards plus. Nothing unless the nudges went opposite
    /// ways.
    fn forward_word(&self) -> Option<u16> {
        let first = self.nudges[0]?;
        let second = self.nudges[1]?;
        let went_opposite_ways = first.distance.0 * second.distance.0 < 0.0;
        if !went_opposite_ways {
            None
        } else if first.distance > Millimetres::ZERO {
            Some(first.start_word)
        } else {
            Some(second.start_word)
        }
    }

    /// Nothing until commissioning has passed.
    pub fn permit(&self, axis: &Axis) -> Option<Permit> {
        self.passed.as_ref()?;
        let forward_word = self.forward_word()?;
        self.permit_with(Scope::Full { forward_word }, axis)
    }

    /// For the steps of commissioning that write to the drive.
    pub fn trial_permit(&self, axis: &Axis) -> Option<Permit> {
        if self.passed.is_some() {
            self.permit(axis)
        } else {
            self.permit_with(Scope::Trial, axis)
        }
    }

    /// It holds only for the axis as it was configured then.
    fn permit_with(&self, scope: Scope, axis: &Axis) -> Option<Permit> {
        let is_same_axis = self.station == axis.station && self.mm_per_turn == axis.mm_per_turn;
        if !is_same_axis || self.hand_turns.is_none() {
            return None;
        }
        Some(Permit {
            station: self.station,
            firmware: self.firmware,
            coding: self.coding?,
            scope,
        })
    }
}

/// By what the keypad shows for a word that we read.
pub fn coding_of(word: u16, keypad: u32) -> Result<Coding, StepError> {
    let fits = |coding: Coding| coding.decode(word).map(u32::from) == Some(keypad);
    match (fits(Coding::Decimal), fits(Coding::Hex)) {
        (true, false) => Ok(Coding::Decimal),
        (false, true) => Ok(Coding::Hex),
        (true, true) => Err(StepError::CodingAmbiguous { keypad }),
        (false, false) => Err(StepError::CodingMismatch { word, keypad }),
    }
}

/// `turns` is what the feedback made of one turn by hand.
pub fn check_hand_turn(turns: f64) -> Result<(), StepError> {
    if ONE_TURN.contains(&turns) {
        Ok(())
    } else {
        Err(StepError::NotOneTurn { turns })
    }
}

pub fn check_nudge(distance: Millimetres, axis: &Axis) -> Result<(), StepError> {
    let turns = (distance / axis.mm_per_turn).abs();
    if NUDGE_TURNS.contains(&turns) {
        Ok(())
    } else {
        Err(StepError::ImplausibleNudge(distance))
    }
}
