//! Failures that any request can meet. A subject's own refusals are in its module.

use std::path::PathBuf;

use crate::base::error::{ErrorCode, UserError};
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;

/// Records that cannot be read, written or trusted. To a script it is `storage`, whatever the cause.
#[derive(Debug)]
pub enum StorageError {
    Unsaved(Problem),
    Unreadable(Problem),
    /// With the description that is stored in the records.
    Damaged(Text),
}

impl UserError for StorageError {
    fn code(&self) -> ErrorCode {
        ErrorCode::Storage
    }

    fn describe(&self) -> Text {
        match self {
            Self::Unsaved(problem) => msg!("records.unsaved", why = problem),
            Self::Unreadable(problem) => problem.describe(),
            Self::Damaged(damage) => damage.clone(),
        }
    }
}

/// A station that cannot be reached, or that is in the way.
#[derive(Debug)]
pub enum ConsoleError {
    ClosedBeforeReply,
    OtherVersion,
    /// Another process holds the records, and does not answer on the socket.
    RecordsInUse {
        data_folder: PathBuf,
    },
    AlreadyOpen {
        shop_folder: PathBuf,
    },
    NoneToStop,
    StopUnanswered,
}

impl UserError for ConsoleError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::AlreadyOpen { .. } => ErrorCode::WrongState,
            Self::ClosedBeforeReply
            | Self::OtherVersion
            | Self::RecordsInUse { .. }
            | Self::NoneToStop
            | Self::StopUnanswered => ErrorCode::LinkDown,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::ClosedBeforeReply => msg!("station.gone"),
            Self::OtherVersion => msg!("station.other_version"),
            Self::RecordsInUse { data_folder } => {
                msg!("station.in_use", path = data_folder.display())
            }
            Self::AlreadyOpen { shop_folder } => {
                msg!("station.console_open", path = shop_folder.display())
            }
            Self::NoneToStop => msg!("stop.no_console"),
            Self::StopUnanswered => msg!("stop.unanswered"),
        }
    }
}

/// The request needs a link, and the machine has no port.
#[derive(Debug)]
pub struct NoPort(pub MachineId);

impl UserError for NoPort {
    fn code(&self) -> ErrorCode {
        ErrorCode::LinkDown
    }

    fn describe(&self) -> Text {
        msg!("port.needed", machine = self.0)
    }
}
