//! Why a port cannot be used, or an order cannot be given.

use super::port::PortName;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;

/// A port that is wrongly named, or cannot be opened.
#[derive(Debug)]
pub enum PortError {
    BadIdentity(String),
    BadFormat(String),
    Missing(PortName),
    /// Several adapters have this USB identity.
    Ambiguous {
        port: PortName,
        paths: Vec<String>,
    },
    Denied {
        path: String,
    },
    Busy {
        path: String,
    },
    Failed {
        path: String,
        system_error: String,
    },
}

impl UserError for PortError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::BadIdentity(..) | Self::BadFormat(..) => ErrorCode::BadInput,
            Self::Missing(..)
            | Self::Ambiguous { .. }
            | Self::Denied { .. }
            | Self::Busy { .. }
            | Self::Failed { .. } => ErrorCode::LinkDown,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::BadIdentity(text) => msg!("port.bad_identity", text = text),
            Self::BadFormat(text) => msg!("port.bad_format", text = text),
            Self::Missing(port) => msg!("port.missing", port = port),
            Self::Ambiguous { port, paths } => {
                msg!("port.twins", port = port, paths = paths.join(", "))
            }
            Self::Denied { path } => msg!("port.denied", port = path),
            Self::Busy { path } => msg!("port.busy", port = path),
            Self::Failed { path, system_error } => {
                msg!("port.failed", port = path, error = system_error)
            }
        }
    }
}

/// An order that never reached its driver.
#[derive(Debug)]
pub enum OrderError {
    PortNotOpen,
    /// It was asked for before a stop.
    CancelledByStop,
    /// Its key was already repeating when the stop came.
    HeldThroughStop,
    Expired,
    Pasted,
    AfterSignIn,
}

impl UserError for OrderError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::PortNotOpen => ErrorCode::LinkDown,
            Self::CancelledByStop
            | Self::HeldThroughStop
            | Self::Expired
            | Self::Pasted
            | Self::AfterSignIn => ErrorCode::Stopped,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::PortNotOpen => msg!("link.unopened"),
            Self::CancelledByStop => msg!("order.overtaken"),
            Self::HeldThroughStop => msg!("trigger.held"),
            Self::Expired => msg!("trigger.expired"),
            Self::Pasted => msg!("trigger.pasted"),
            Self::AfterSignIn => msg!("trigger.after_sign_in"),
        }
    }
}
