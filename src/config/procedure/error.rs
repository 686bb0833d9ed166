//! Mistakes in a procedure's file.

use std::ops::RangeInclusive;

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;

pub const STEP_COUNTS: RangeInclusive<usize> = 1..=500;
pub const OPTION_COUNTS: RangeInclusive<usize> = 2..=20;

/// A mistake that only a procedure's file can have.
#[derive(Debug)]
pub enum ProcedureError {
    UnknownMachine {
        name: String,
        known: Vec<String>,
    },
    StepCount,
    OptionCount,
    /// A step has both `options` and `option`.
    OptionsGivenTwice,
    /// Two labels, or two options, are the same.
    Duplicate(String),
    UnknownLabel(String),
    NoCondition,
    NoLimits,
    MinAboveMax,
    /// A live step asks for a state, and the machine reports none.
    NoStates,
}

impl UserError for ProcedureError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::UnknownMachine { name, known } => {
                msg!(
                    "config.unknown_machine",
                    name = name,
                    known = known.join(", ")
                )
            }
            Self::StepCount => msg!("config.step_count", n = STEP_COUNTS.end()),
            Self::OptionCount => msg!("config.options"),
            Self::OptionsGivenTwice => msg!("sop.options_twice"),
            Self::Duplicate(what) => msg!("config.twice", what = what),
            Self::UnknownLabel(label) => msg!("config.no_label", label = label),
            Self::NoCondition => msg!("config.no_condition"),
            Self::NoLimits => msg!("config.no_limits"),
            Self::MinAboveMax => msg!("config.min_over_max"),
            Self::NoStates => msg!("config.no_states"),
        }
    }
}
