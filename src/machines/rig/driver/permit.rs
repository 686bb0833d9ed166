//! What may be written to a drive. Every write but the monitor selectors is checked here.

use std::ops::RangeInclusive;

use super::register::{AUXILIARY, ON_LINK_FAULT, PERSISTENT, SPECIAL, VOLATILE, WATCHDOG};
use super::{MAX_JOG_SPEED, MIN_JOG_SPEED, MIN_STEP_SPEED, Registers, Settings};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::quantities::Rpm;
use crate::records::machines::drive::{Coding, Parameter};

/// Servo on through a closed contact: with nothing wired, the servo would be on for good.
const ALWAYS_ON: i32 = 1;
/// What commissioning writes to both P3-03 and P3-04: stop the motor, after one second.
pub const WATCHDOG_ON: u16 = 1;

/// A value that is never sent to a drive.
#[derive(Debug)]
pub enum WriteError {
    NotWritable(Parameter),
    ForcesServoOn(Parameter),
    OutOfRange {
        parameter: Parameter,
        range: RangeInclusive<i32>,
        value: i32,
    },
}

impl UserError for WriteError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::NotWritable(parameter) => msg!("rig.not_writable", parameter = parameter),
            Self::ForcesServoOn(parameter) => msg!("rig.forced_on", parameter = parameter),
            Self::OutOfRange {
                parameter,
                range,
                value,
            } => msg!(
                "rig.range",
                parameter = parameter,
                min = range.start(),
                max = range.end(),
                value = value
            ),
        }
    }
}

/// How much a permit allows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// While commissioning: the watchdog, and a nudge at the lowest speed.
    Trial,
    Full {
        /// Which of the two start words moves the axis towards plus.
        forward_word: u16,
    },
}

/// The station's permission to write to one drive, which comes from its commissioning.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Permit {
    pub station: u8,
    /// Another number is another drive.
    pub firmware: u16,
    pub coding: Coding,
    pub scope: Scope,
}

impl Permit {
    pub fn allows(&self, parameter: Parameter, word: u16, settings: &Settings) -> bool {
        let registers = &settings.registers;
        match parameter {
            SPECIAL => false,
            AUXILIARY => [PERSISTENT, VOLATILE].contains(&word),
            ON_LINK_FAULT | WATCHDOG if word == WATCHDOG_ON => true,
            _ if parameter == registers.jog => self.allows_jog_word(word, registers),
            _ if self.scope == Scope::Trial => false,
            // One input at a time, or the emergency stop could be taken off its wire.
            _ if parameter == registers.input_mask || parameter == registers.inputs => {
                word.count_ones() <= 1
            }
            _ => self.allows_setting(parameter, word, settings),
        }
    }

    fn allows_jog_word(&self, word: u16, registers: &Registers) -> bool {
        let speeds = match self.scope {
            Scope::Trial => MIN_JOG_SPEED..=MIN_JOG_SPEED,
            Scope::Full { .. } => MIN_STEP_SPEED..=MAX_JOG_SPEED,
        };
        speeds.contains(&Rpm(word.into()))
            || registers.jog_starts.contains(&word)
            || word == registers.jog_stop
    }

    fn allows_setting(&self, parameter: Parameter, word: u16, settings: &Settings) -> bool {
        let Some(spec) = settings.spec(parameter) else {
            return false;
        };
        let Some(value) = spec.decode(word, self.coding) else {
            return false;
        };
        checked_word(parameter, value, self.coding, settings).is_ok()
    }
}

/// Whether a write to it makes the drive act, rather than changing a setting.
fn is_command(parameter: Parameter, registers: &Registers) -> bool {
    let commands = [
        SPECIAL,
        AUXILIARY,
        registers.jog,
        registers.input_mask,
        registers.inputs,
    ];
    commands.contains(&parameter)
}

/// The word for a value, if this parameter may be given it.
pub fn checked_word(
    parameter: Parameter,
    value: i32,
    coding: Coding,
    settings: &Settings,
) -> Result<u16, WriteError> {
    let spec = settings
        .spec(parameter)
        .ok_or(WriteError::NotWritable(parameter))?;
    let range = match &spec.range {
        Some(range) if !is_command(parameter, &settings.registers) => range,
        _ => return Err(WriteError::NotWritable(parameter)),
    };
    if settings.registers.is_input_function(parameter) && value == ALWAYS_ON {
        return Err(WriteError::ForcesServoOn(parameter));
    }
    match spec.encode(value, coding) {
        Some(word) if range.contains(&value) => Ok(word),
        _ => Err(WriteError::OutOfRange {
            parameter,
            range: range.clone(),
            value,
        }),
    }
}
