//! Why a move in a run is refused, or a step does not suit its tool.

use super::{ChoiceOption, RunState, Step};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::domain::readings::Channel;

/// A move that the run cannot make now.
#[derive(Debug)]
pub enum MoveError {
    WrongState(RunState),
    AtStartOfRound,
    /// The answer is not of the kind that this step takes.
    WrongAnswer(Box<Step>),
    /// What was typed is none of these options.
    UnknownOption(Vec<ChoiceOption>),
    StillWaiting {
        seconds_left: i64,
    },
    NotYet(ConditionError),
}

impl UserError for MoveError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::WrongAnswer(_) | Self::UnknownOption(_) => ErrorCode::BadInput,
            Self::WrongState(_) | Self::AtStartOfRound | Self::StillWaiting { .. } => {
                ErrorCode::WrongState
            }
            Self::NotYet(cause) => cause.code(),
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::WrongState(state) => msg!("run.not_now", state = state.label()),
            Self::AtStartOfRound => msg!("run.no_back"),
            Self::WrongAnswer(step) => {
                let demand = Text::in_both(|| step.prompt().unwrap_or_default());
                msg!("run.wrong_answer", demand = demand)
            }
            Self::UnknownOption(options) => Text::in_both(|| ChoiceOption::prompt(options)),
            Self::StillWaiting { seconds_left } => msg!("run.wait_more", n = seconds_left),
            Self::NotYet(cause) => msg!("run.not_yet", why = cause.describe()),
        }
    }
}

/// Why the machine does not meet a live step's condition.
#[derive(Debug)]
pub enum ConditionError {
    /// There is no fresh reading. The link may know why.
    NoReading {
        link_problem: Option<Text>,
    },
    Alarms(Vec<String>),
    OtherState(String),
    OutOfLimits {
        channel: Channel,
        value: f64,
    },
}

impl UserError for ConditionError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NoReading { .. } => ErrorCode::LinkDown,
            Self::Alarms(_) | Self::OtherState(_) | Self::OutOfLimits { .. } => {
                ErrorCode::WrongState
            }
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoReading { link_problem } => {
                link_problem.clone().unwrap_or_else(|| msg!("live.unheard"))
            }
            Self::Alarms(alarms) => msg!("live.shows", what = alarms.join(", ")),
            Self::OtherState(state) => msg!("live.shows", what = state),
            Self::OutOfLimits { channel, value } => {
                msg!("live.shows", what = channel.describe(*value))
            }
        }
    }
}

/// A step whose tool takes millimetres, and which asks for another unit.
#[derive(Debug)]
pub struct NotMillimetres {
    pub unit: String,
}

impl UserError for NotMillimetres {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        msg!("sop.not_millimetres", unit = self.unit)
    }
}
