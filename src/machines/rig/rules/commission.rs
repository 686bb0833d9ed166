//! What commissioning has found out about one drive.

use crate::base::error::Error;
use crate::machines::rig::driver::Axis;
use crate::machines::rig::driver::permit::{Permit, Scope};
use crate::records::machines::drive::{Coding, Commission};

impl Commission {
    pub fn forward_word(&self) -> Option<u16> {
        let [(one, one_mm), (other, other_mm)] = [self.nudges[0]?, self.nudges[1]?];
        (one_mm * other_mm < 0.0).then_some(if one_mm > 0.0 { one } else { other })
    }

    /// It holds only for the axis as it was configured then.
    pub fn permit(&self, axis: &Axis, on_trial: bool) -> Option<Permit> {
        self.hand_turns
            .filter(|_| (self.station, self.mm_per_turn) == (axis.station, axis.mm_per_turn))?;
        let scope = match self.passed {
            Some(_) => Scope::Full {
                forward_word: self.forward_word()?,
            },
            None => on_trial.then_some(Scope::Trial)?,
        };
        Some(Permit {
            station: self.station,
            firmware: self.firmware,
            coding: self.coding?,
            scope,
        })
    }
}

/// By what the front panel shows for a word that we read.
pub fn coding_of(word: u16, panel: u32) -> Result<Coding, Error> {
    match [Coding::Decimal, Coding::Hex]
        .map(|coding| coding.shown(word).map(u32::from) == Some(panel))
    {
        [true, false] => Ok(Coding::Decimal),
        [false, true] => Ok(Coding::Hex),
        [true, true] => Err(msg!("rig.coding_unsettled", panel = panel).into()),
        [false, false] => Err(msg!(
            "rig.coding_differs",
            word = word,
            hex = format!("{word:X}"),
            panel = panel
        )
        .into()),
    }
}
