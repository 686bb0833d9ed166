//! What may be written to a drive. Every write but the monitor selectors is judged here.

use super::register::{AUXILIARY, ON_LINK_FAULT, SPECIAL, VOLATILE, WATCHDOG};
use super::{RPM, SLOWEST_STEP_RPM, Settings, Spec};
use crate::base::error::Error;
use crate::records::machines::drive::{Coding, Parameter};

/// Servo on through a closed contact: with nothing wired, the servo would be on for good.
const ALWAYS_ON: i32 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// While commissioning: the watchdog, and a nudge at the lowest speed.
    Trial,
    Full {
        /// Which of the two start words moves the axis towards plus.
        forward_word: u16,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Permit {
    pub station: u8,
    /// Another number is another drive.
    pub firmware: u16,
    pub coding: Coding,
    pub scope: Scope,
}

/// The word for a value, if this parameter may be given it.
pub fn word_for(
    spec: &Spec,
    value: i32,
    coding: Coding,
    settings: &Settings,
) -> Result<u16, Error> {
    let (parameter, registers) = (spec.parameter, &settings.registers);
    let commands = [
        SPECIAL,
        AUXILIARY,
        registers.jog,
        registers.input_mask,
        registers.inputs,
    ];
    let Some(range) = spec
        .range
        .as_ref()
        .filter(|_| !commands.contains(&parameter))
    else {
        return Err(msg!("rig.not_writable", parameter = parameter).into());
    };
    if registers.is_input_function(parameter) && value == ALWAYS_ON {
        return Err(msg!("rig.forced_on", parameter = parameter).into());
    }
    Ok(spec
        .word(value, coding)
        .filter(|_| range.contains(&value))
        .ok_or_else(|| {
            msg!(
                "rig.range",
                parameter = parameter,
                min = range.start(),
                max = range.end(),
                value = value
            )
        })?)
}

impl Permit {
    pub fn allows(&self, parameter: Parameter, word: u16, settings: &Settings) -> bool {
        let (registers, trial) = (&settings.registers, self.scope == Scope::Trial);
        match parameter {
            SPECIAL => false,
            AUXILIARY => [0, VOLATILE].contains(&word),
            ON_LINK_FAULT | WATCHDOG if word == 1 => true,
            _ if parameter == registers.jog => {
                let speeds = if trial {
                    *RPM.start()..=*RPM.start()
                } else {
                    SLOWEST_STEP_RPM..=*RPM.end()
                };
                speeds.contains(&word)
                    || registers.jog_starts.contains(&word)
                    || word == registers.jog_stop
            }
            _ if trial => false,
            // One input at a time, or the emergency stop could be taken off its wire.
            _ if parameter == registers.input_mask || parameter == registers.inputs => {
                word.count_ones() <= 1
            }
            _ => settings.spec(parameter).is_some_and(|spec| {
                spec.value(word, self.coding)
                    .is_some_and(|value| word_for(spec, value, self.coding, settings).is_ok())
            }),
        }
    }
}
