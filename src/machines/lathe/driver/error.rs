//! Why a command was not carried out.

use super::message::State;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;
use crate::machines::lathe::rules::Rejection;
use crate::records::machines::job::Ending;

/// A command that the driver would not send, or that the controller did not finish.
#[derive(Debug, Clone)]
pub enum CommandError {
    /// A typed line that GRBL could not read.
    BadSyntax(Rejection),
    /// A typed line that is empty, or that needs a sender's help, as M6 does.
    NotACommand,
    /// A typed `$` line that is not passed on.
    SystemLineNotAllowed,
    /// A typed move with no G0, G1, G2 or G3.
    MotionNotNamed,
    StepTooLong {
        limit: Millimetres,
    },
    /// The step's key was late, or too much of earlier steps was still to be made.
    StepMissed,
    WrongState(State),
    /// An earlier command has not been answered yet.
    Busy,
    Stopping,
    JobRunning,
    NotPaused,
    NotHeld,
    /// It would move the zero that a paused job relies on.
    NotInPause,
    /// `$X` was refused.
    StillLocked,
    /// No status report has come lately.
    LinkSilent,
    /// Reports come, but the line's answer did not.
    Unanswered,
    /// The controller answered `error:`.
    Refused(Rejection),
    /// An alarm or a reset came before the answer.
    Aborted(Ending),
}

impl UserError for CommandError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::BadSyntax(_)
            | Self::NotACommand
            | Self::SystemLineNotAllowed
            | Self::MotionNotNamed
            | Self::StepTooLong { .. } => ErrorCode::BadInput,
            Self::StepMissed
            | Self::WrongState(_)
            | Self::Busy
            | Self::Stopping
            | Self::JobRunning
            | Self::NotPaused
            | Self::NotHeld
            | Self::NotInPause => ErrorCode::WrongState,
            Self::LinkSilent | Self::Unanswered => ErrorCode::LinkDown,
            Self::StillLocked | Self::Refused(_) | Self::Aborted(_) => ErrorCode::Machine,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::BadSyntax(rejection) | Self::Refused(rejection) => rejection.describe(),
            Self::NotACommand => msg!("lathe.not_a_command"),
            Self::SystemLineNotAllowed => msg!("lathe.system_refused"),
            Self::MotionNotNamed => msg!("lathe.name_motion"),
            Self::StepTooLong { limit } => msg!("lathe.step_range", mm = limit),
            Self::StepMissed => msg!("lathe.step_refused"),
            Self::WrongState(State::Alarm) => msg!("lathe.locked"),
            Self::WrongState(State::Tool) => msg!("lathe.in_tool_state"),
            Self::StillLocked => msg!("lathe.still_locked"),
            Self::WrongState(state) => msg!("lathe.wrong_state", state = state.name()),
            Self::Busy => msg!("lathe.busy"),
            Self::Stopping => msg!("lathe.stopping"),
            Self::JobRunning => msg!("lathe.in_job"),
            Self::NotPaused => msg!("lathe.not_paused"),
            Self::NotHeld => msg!("lathe.not_held"),
            Self::NotInPause => msg!("lathe.not_in_pause"),
            Self::LinkSilent => msg!("link.silent"),
            Self::Unanswered => msg!("drive.silent"),
            Self::Aborted(ending) => ending.describe(),
        }
    }
}
