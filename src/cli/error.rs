//! Why a command fails before, or apart from, any answer of the station.

use std::io;
use std::path::PathBuf;

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;

/// A failure of the command line's own.
#[derive(Debug)]
pub enum CommandError {
    NoTerminal,
    NoShop {
        root: PathBuf,
    },
    InitInDemo,
    NoPin {
        prompt: String,
    },
    PinsDiffer,
    UnknownOperator(String),
    /// The work needs the shop to itself.
    ConsoleOpen {
        root: PathBuf,
    },
    ConsoleUnreachable(io::Error),
    ConsoleClosed,
    /// The open console gave a reply of an unexpected type.
    OtherVersion,
    NoPort(MachineId),
    NoReadings(MachineId),
    MachineSilent,
    /// With the reason that the driver, or the broker's subscriber, gave.
    LinkDown(Text),
    FramingWithoutModbus,
    NoBroker,
    NothingImported,
    ProblemsFound,
    Declined,
}

impl UserError for CommandError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::InitInDemo | Self::PinsDiffer | Self::NothingImported => ErrorCode::BadInput,
            Self::NoShop { .. } | Self::UnknownOperator(_) => ErrorCode::NotFound,
            Self::NoPin { .. } => ErrorCode::NotPermitted,
            Self::NoTerminal | Self::ConsoleOpen { .. } => ErrorCode::WrongState,
            Self::ConsoleUnreachable(_)
            | Self::ConsoleClosed
            | Self::OtherVersion
            | Self::NoPort(_)
            | Self::NoReadings(_)
            | Self::MachineSilent
            | Self::LinkDown(_) => ErrorCode::LinkDown,
            Self::FramingWithoutModbus | Self::NoBroker => ErrorCode::Usage,
            Self::ProblemsFound => ErrorCode::ProblemsFound,
            Self::Declined => ErrorCode::Stopped,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoTerminal => msg!("ui.no_terminal"),
            Self::NoShop { root } => msg!("doctor.no_shop", path = root.display()),
            Self::InitInDemo => msg!("demo.no_ports"),
            Self::NoPin { prompt } => msg!("access.no_pin", what = prompt),
            Self::PinsDiffer => msg!("people.pins_differ"),
            Self::UnknownOperator(name) => msg!("access.unknown", name = name),
            Self::ConsoleOpen { root } => msg!("station.console_open", path = root.display()),
            Self::ConsoleUnreachable(cause) => cause.describe(),
            Self::ConsoleClosed => msg!("link.console_closed"),
            Self::OtherVersion => msg!("station.other_version"),
            Self::NoPort(machine) => msg!("doctor.no_port", machine = machine),
            Self::NoReadings(machine) => msg!("link.nothing", machine = machine),
            Self::MachineSilent => msg!("link.silent"),
            Self::LinkDown(reason) => reason.clone(),
            Self::FramingWithoutModbus => msg!("port.no_framing"),
            Self::NoBroker => msg!("floor.no_broker"),
            Self::NothingImported => msg!("import.nothing"),
            Self::ProblemsFound => msg!("cli.problems_found"),
            Self::Declined => msg!("cli.declined"),
        }
    }
}
