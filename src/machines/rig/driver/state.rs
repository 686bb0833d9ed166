//! What is known of a rig beyond its readings.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::identity::Identity;
use crate::base::i18n::Text;
use crate::domain::faults::Code;

const SAFEGUARDS: [u16; 3] = [21, 22, 23];

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct DriveState {
    /// Nothing until the drive has answered, and again once it has fallen silent.
    pub identity: Option<Identity>,
    pub referenced: bool,
    pub firmware: Option<u16>,
    /// Of DI1 to DI8, as the keypad shows them.
    pub functions: Vec<u16>,
    /// A bit for each input.
    pub inputs: Option<u16>,
    /// The newest first.
    pub past_alarms: Option<Vec<Code>>,
}

pub fn function_name(function: u16) -> Text {
    match function % 100 {
        0 => Text::same("-"),
        1 => msg!("drive.di_servo_on"),
        2 => msg!("drive.di_reset"),
        8 => msg!("drive.di_trigger"),
        position @ 11..=13 => Text::same(format!("POS{}", position - 11)),
        21 => msg!("drive.di_emergency"),
        22 => msg!("drive.di_reverse"),
        23 => msg!("drive.di_forward"),
        _ => Text::same(function.to_string()),
    }
}

impl DriveState {
    /// The outcome of the model test, if it bars the drive from use.
    pub fn rejection(&self) -> Option<&Identity> {
        self.identity
            .as_ref()
            .filter(|identity| !identity.is_accepted())
    }

    /// The emergency stop and the limits that no input is given to. Empty while that is not known.
    pub fn unassigned(&self) -> Vec<Text> {
        let lacks = |wanted: &u16| {
            !self.functions.is_empty() && self.functions.iter().all(|given| given % 100 != *wanted)
        };
        SAFEGUARDS
            .into_iter()
            .filter(lacks)
            .map(function_name)
            .collect()
    }

    /// Each input's function, and whether it is on.
    pub fn input_states(&self) -> impl Iterator<Item = (Text, Option<bool>)> {
        (0..).zip(&self.functions).map(|(bit, function)| {
            (
                function_name(*function),
                self.inputs.map(|word| word >> bit & 1 == 1),
            )
        })
    }
}

/// The steps that were asked for and not made, since the step keys last rested.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DroppedSteps {
    pub count: u32,
    pub last_reason: Text,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct RigState {
    pub drives: Vec<DriveState>,
    /// A move of ours is under way, or its stop has not been acknowledged.
    pub moving: bool,
    /// Why the last move ended early.
    pub trouble: Option<Text>,
    pub dropped_steps: Option<DroppedSteps>,
    /// Where the first two axes have been.
    pub trace: VecDeque<(f64, f64)>,
}
