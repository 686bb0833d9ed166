//! Why a network port cannot be used.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;

use super::Address;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;

/// An address that is wrongly written, or cannot be connected to.
#[derive(Debug)]
pub enum TcpError {
    OtherScheme(String),
    BadHost(String),
    BadPortNumber(String),
    /// It was taken for a path, because it lacks `tcp://`.
    NoScheme(Address),
    UnknownHost(Address),
    /// Another machine of this computer, or another Bengkel on it, is connected there.
    Busy(Address),
    Refused(Address),
    NoAnswer(Address),
    /// The connection was accepted, and closed at once.
    HungUp(Address),
    Failed {
        address: Address,
        system_error: String,
    },
    /// A simulator cannot have the address that it was given.
    CannotListen {
        address: SocketAddr,
        system_error: String,
    },
}

impl TcpError {
    pub(super) fn of(address: &Address, error: &io::Error) -> Self {
        let address = address.clone();
        match error.kind() {
            ErrorKind::ConnectionRefused => Self::Refused(address),
            ErrorKind::TimedOut | ErrorKind::HostUnreachable => Self::NoAnswer(address),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => Self::HungUp(address),
            _ => Self::Failed {
                address,
                system_error: error.to_string(),
            },
        }
    }
}

impl UserError for TcpError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::OtherScheme(_) | Self::BadHost(_) | Self::BadPortNumber(_) => ErrorCode::BadInput,
            Self::NoScheme(_)
            | Self::UnknownHost(_)
            | Self::Busy(_)
            | Self::Refused(_)
            | Self::NoAnswer(_)
            | Self::HungUp(_)
            | Self::Failed { .. }
            | Self::CannotListen { .. } => ErrorCode::LinkDown,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::OtherScheme(text) => msg!("tcp.other_scheme", text = text),
            Self::BadHost(text) => msg!("tcp.bad_host", text = text),
            Self::BadPortNumber(text) => msg!("tcp.bad_port_number", text = text),
            Self::NoScheme(address) => msg!("tcp.no_scheme", port = address),
            Self::UnknownHost(address) => msg!("tcp.unknown_host", port = address),
            Self::Busy(address) => msg!("tcp.busy", port = address),
            Self::Refused(address) => msg!("tcp.refused", port = address),
            Self::NoAnswer(address) => msg!("tcp.no_answer", port = address),
            Self::HungUp(address) => msg!("tcp.hung_up", port = address),
            Self::Failed {
                address,
                system_error,
            } => msg!("tcp.failed", port = address, error = system_error),
            Self::CannotListen {
                address,
                system_error,
            } => msg!("tcp.cannot_listen", address = address, error = system_error),
        }
    }
}
