//! What is known of a rig beyond its readings.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::identity::Identity;
use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;
use crate::domain::faults::Code;

// Delta's numbers for what an input does.
const UNUSED: u16 = 0;
const SERVO_ON: u16 = 1;
const ALARM_RESET: u16 = 2;
const TRIGGER: u16 = 8;
const FIRST_POSITION_BIT: u16 = 11;
const LAST_POSITION_BIT: u16 = 13;
const EMERGENCY_STOP: u16 = 21;
const REVERSE_LIMIT: u16 = 22;
const FORWARD_LIMIT: u16 = 23;

/// The hundreds say only whether the contact is normally open.
fn without_contact_type(function: u16) -> u16 {
    function % 100
}

fn function_name(function: u16) -> Text {
    match without_contact_type(function) {
        UNUSED => Text::same("-"),
        SERVO_ON => msg!("drive.di_servo_on"),
        ALARM_RESET => msg!("drive.di_reset"),
        TRIGGER => msg!("drive.di_trigger"),
        bit @ FIRST_POSITION_BIT..=LAST_POSITION_BIT => {
            Text::same(format!("POS{}", bit - FIRST_POSITION_BIT))
        }
        EMERGENCY_STOP => msg!("drive.di_emergency"),
        REVERSE_LIMIT => msg!("drive.di_reverse"),
        FORWARD_LIMIT => msg!("drive.di_forward"),
        _ => Text::same(function.to_string()),
    }
}

/// The emergency stop and the limits that no input is assigned to. Empty while no function is
/// known.
pub fn missing_safeguards(functions: &[u16]) -> Vec<Text> {
    if functions.is_empty() {
        return Vec::new();
    }
    let assigned: Vec<u16> = functions
        .iter()
        .copied()
        .map(without_contact_type)
        .collect();
    [EMERGENCY_STOP, REVERSE_LIMIT, FORWARD_LIMIT]
        .into_iter()
        .filter(|safeguard| !assigned.contains(safeguard))
        .map(function_name)
        .collect()
}

/// One of a drive's digital inputs.
pub struct InputState {
    pub function: Text,
    pub is_on: Option<bool>,
}

/// What has been read from one drive since it last could have been restarted or replaced.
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

impl DriveState {
    /// The outcome of the model test, if it bars the drive from use.
    pub fn rejection(&self) -> Option<&Identity> {
        self.identity
            .as_ref()
            .filter(|identity| !identity.is_accepted())
    }

    /// Whether it is in use only because its model test was overruled.
    pub fn is_overruled(&self) -> bool {
        self.identity
            .as_ref()
            .is_some_and(|identity| identity.overruled)
    }

    pub fn missing_safeguards(&self) -> Vec<Text> {
        missing_safeguards(&self.functions)
    }

    pub fn input_states(&self) -> impl Iterator<Item = InputState> {
        let functions = self.functions.iter().enumerate();
        functions.map(|(bit, function)| InputState {
            function: function_name(*function),
            is_on: self.inputs.map(|word| (word >> bit) & 1 == 1),
        })
    }
}

/// The steps that were asked for and not made, in one series of step keys.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DroppedSteps {
    pub count: u32,
    pub last_reason: Text,
    /// A later step has been made.
    pub is_outdated: bool,
}

/// The positions of the first two axes, which are those of the paper.
pub type PenPosition = [Millimetres; 2];

/// The status that the driver publishes whenever it changes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct RigState {
    pub drives: Vec<DriveState>,
    /// A move of ours is under way, or its stop has not been acknowledged.
    pub moving: bool,
    /// Why the last move ended early.
    #[serde(rename = "trouble")]
    pub move_error: Option<Text>,
    pub dropped_steps: Option<DroppedSteps>,
    /// Where the pen has been.
    pub trace: VecDeque<PenPosition>,
}

impl RigState {
    pub fn dropped_steps_to_show(&self) -> Option<&DroppedSteps> {
        self.dropped_steps
            .as_ref()
            .filter(|dropped| !dropped.is_outdated)
    }
}
