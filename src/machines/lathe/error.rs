//! Why a request to a lathe is refused before it reaches the driver.

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::lathe::rules::Axis;
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::records::machines::job::Ending;

/// The causes that the lathe's service and commands find themselves.
#[derive(Debug)]
pub enum LatheError {
    NotALathe(MachineId),
    /// Only X and Z can be jogged and zeroed.
    NoSuchAxis,
    PositionOutOfRange {
        limit: Millimetres,
    },
    SpeedOutOfRange {
        limit: Rpm,
    },
    SettingsNotRead,
    NoLivePosition,
    /// With the reason that the link gives.
    LinkDown(Text),
    PositionUnknown,
    /// The board has reset, and still holds a work offset from before.
    ZeroLost,
    /// An earlier program has left an offset behind.
    ZeroMoved {
        axis: Axis,
        shift: Millimetres,
    },
    /// This line counts from a zero that nobody has set.
    SystemNotZeroed {
        line: u32,
        system: WorkSystem,
    },
    /// With the name of the controller's state.
    NotIdle(String),
    HomingFailed,
    NoProgram,
    FileChanged,
    ApproachChanged,
    /// No procedure of the machine has a step that runs a program.
    NoProcedure(MachineId),
    /// No run stands at the step that runs the program.
    NotAtJobStep,
    JobNotRun,
    JobNotEnded,
    /// A signal or a "no" came before the job started.
    Stopped,
}

impl UserError for LatheError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NotALathe(_)
            | Self::NoSuchAxis
            | Self::PositionOutOfRange { .. }
            | Self::SpeedOutOfRange { .. } => ErrorCode::BadInput,
            Self::NoProcedure(_) => ErrorCode::NotFound,
            Self::NoLivePosition | Self::LinkDown(_) => ErrorCode::LinkDown,
            Self::PositionUnknown
            | Self::ZeroLost
            | Self::ZeroMoved { .. }
            | Self::SystemNotZeroed { .. }
            | Self::NotAtJobStep => ErrorCode::Blocked,
            Self::SettingsNotRead
            | Self::NotIdle(_)
            | Self::NoProgram
            | Self::FileChanged
            | Self::ApproachChanged
            | Self::JobNotRun
            | Self::JobNotEnded => ErrorCode::WrongState,
            Self::HomingFailed => ErrorCode::Machine,
            Self::Stopped => ErrorCode::Stopped,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NotALathe(machine) => msg!("lathe.not_one", machine = machine),
            Self::NoSuchAxis => msg!("lathe.no_axis"),
            Self::PositionOutOfRange { limit } => msg!("lathe.zero_range", n = limit),
            Self::SpeedOutOfRange { limit } => msg!("lathe.rpm_range", n = limit),
            Self::SettingsNotRead => msg!("lathe.no_settings"),
            Self::NoLivePosition => msg!("live.unheard"),
            Self::LinkDown(reason) => reason.clone(),
            Self::PositionUnknown => msg!("live.position_unknown"),
            Self::ZeroMoved { axis, shift } => {
                msg!("job.zero_moved", axis = axis, mm = shift.rounded(3))
            }
            Self::ZeroLost => msg!("job.zero_lost"),
            Self::SystemNotZeroed { line, system } => msg!(
                "job.system_not_zeroed",
                line = line,
                code = system.word(),
                number = system.0 + 1
            ),
            Self::NotIdle(state) => msg!("lathe.wrong_state", state = state),
            Self::HomingFailed => msg!("lathe.homing_failed"),
            Self::NoProgram => msg!("job.no_program"),
            Self::FileChanged => msg!("job.file_changed"),
            Self::ApproachChanged => msg!("job.approach_changed"),
            Self::NoProcedure(machine) => msg!("job.no_procedure", machine = machine),
            Self::NotAtJobStep => msg!("job.needs_procedure"),
            Self::JobNotRun => msg!("job.run_first"),
            Self::JobNotEnded => msg!("job.not_ended"),
            Self::Stopped => Ending::Stopped.describe(),
        }
    }
}
