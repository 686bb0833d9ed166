//! Why the rig's service refuses a request.

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::quantities::Millimetres;
use crate::domain::faults::Code;
use crate::records::machines::drive::Parameter;

/// A request that the station refuses itself. What a drive refuses is a `DriveError`.
#[derive(Debug)]
pub enum RequestError {
    /// The driver gave no verdict in time.
    Timeout,
    /// Only a client with another configuration can have asked for it.
    UnknownAxisIndex,
    ReferenceOutsideTravel {
        position: Millimetres,
        travel: Millimetres,
    },
    /// The drive is no longer as the person was shown it.
    ChangedSincePreview,
    NotReadBack(Parameter),
    /// `written` says what had been written before the failure.
    WriteInterrupted {
        written: Text,
        cause: Error,
    },
    NoAlarm {
        axis: String,
    },
    NotResettable {
        code: Code,
        remedy: Text,
    },
    StillInAlarm {
        axis: String,
    },
    PassesModelTest {
        axis: String,
    },
    NoOverrule {
        axis: String,
    },
}

impl UserError for RequestError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::Timeout => ErrorCode::LinkDown,
            Self::UnknownAxisIndex | Self::ReferenceOutsideTravel { .. } => ErrorCode::BadInput,
            Self::ChangedSincePreview
            | Self::NoAlarm { .. }
            | Self::NotResettable { .. }
            | Self::PassesModelTest { .. }
            | Self::NoOverrule { .. } => ErrorCode::WrongState,
            Self::NotReadBack(_) | Self::StillInAlarm { .. } => ErrorCode::Machine,
            Self::WriteInterrupted { cause, .. } => cause.code(),
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::Timeout => msg!("link.silent"),
            Self::UnknownAxisIndex => msg!("station.other_version"),
            Self::ReferenceOutsideTravel { position, travel } => {
                msg!("rig.beyond", mm = position, low = 0, high = travel)
            }
            Self::ChangedSincePreview => msg!("rig.changed_since"),
            Self::NotReadBack(parameter) => msg!("rig.read_back", parameter = parameter),
            Self::WriteInterrupted { written, cause } => {
                Text::join(&[written.clone(), cause.describe()], " ")
            }
            Self::NoAlarm { axis } => msg!("rig.no_alarm", axis = axis),
            Self::NotResettable { code, remedy } => {
                msg!("rig.not_by_reset", code = code, how = remedy)
            }
            Self::StillInAlarm { axis } => msg!("rig.still_alarmed", axis = axis),
            Self::PassesModelTest { axis } => msg!("rig.nothing_to_overrule", axis = axis),
            Self::NoOverrule { axis } => msg!("rig.no_overrule", axis = axis),
        }
    }
}
