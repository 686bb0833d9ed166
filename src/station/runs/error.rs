//! Why a run cannot start or go on.

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::RunId;

/// A refusal of a request or a query about a run.
#[derive(Debug)]
pub enum RunError {
    /// For a query.
    NoSuchRun(RunId),
    /// For a move.
    NeverStarted(RunId),
    Ended(RunId),
    /// The request was made for a step that the run has left.
    MovedOn,
    /// Another run is under way on the machine.
    MachineBusy {
        run: RunId,
        title: Text,
        operator: String,
    },
    /// The procedure has a paused run.
    AlreadyOpen(RunId),
    NotOwnRun {
        operator: String,
    },
    /// The answer is beyond what the machine may be used for.
    AnswerRefused {
        found: Text,
        demand: Text,
    },
}

impl UserError for RunError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NoSuchRun(_) | Self::NeverStarted(_) => ErrorCode::NotFound,
            Self::Ended(_) | Self::MovedOn | Self::MachineBusy { .. } | Self::AlreadyOpen(_) => {
                ErrorCode::WrongState
            }
            Self::NotOwnRun { .. } => ErrorCode::NotPermitted,
            Self::AnswerRefused { .. } => ErrorCode::BadInput,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoSuchRun(id) => msg!("run.no_such", id = id),
            Self::NeverStarted(id) | Self::Ended(id) => msg!("run.not_open", id = id),
            Self::MovedOn => msg!("run.moved_on"),
            Self::MachineBusy {
                run,
                title,
                operator,
            } => {
                msg!("run.busy", name = operator, title = title, id = run)
            }
            Self::AlreadyOpen(id) => msg!("run.already", id = id),
            Self::NotOwnRun { operator } => msg!("run.not_yours", name = operator),
            Self::AnswerRefused { found, demand } => {
                msg!("run.refused", found = found, demand = demand)
            }
        }
    }
}
