//! Why a drive did not do what was asked of it.

use std::io;

use super::identity::Model;
use super::permit::WriteError;
use super::{Axis, MAX_JOG_SPEED, MIN_JOG_SPEED};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input::figure;
use crate::base::quantities::Millimetres;
use crate::domain::faults::Code;
use crate::link::OrderError;
use crate::records::machines::drive::Parameter;

/// A request to one drive failed, or was never sent. [`AxisError`] adds which drive it was.
#[derive(Debug)]
pub enum DriveError {
    /// The port itself failed, which ends the driver.
    Port(io::Error),
    NoReply,
    /// The drive replied with one of Delta's exception codes.
    Exception {
        parameter: Parameter,
        code: u8,
    },
    /// The drive replies, but fails the model test.
    Rejected(Model),
    Uncommissioned,
    /// Its firmware number has not been read, so its permit cannot be checked.
    FirmwareUnknown,
    /// Its firmware number is not that of the drive which was commissioned.
    OtherDrive,
    NoResetInput,
    /// Other inputs are under the link's control already.
    InputsInUse {
        mask: Parameter,
    },
    Write(WriteError),
    Move(MoveError),
    Order(OrderError),
}

impl DriveError {
    pub fn on(self, axis: &Axis) -> AxisError {
        AxisError {
            axis: axis.name.clone(),
            station: axis.station,
            cause: self,
        }
    }

    /// With the axis and the station of its drive.
    pub fn describe_on(&self, axis: &Axis) -> Text {
        self.describe_at(&axis.name, axis.station)
    }

    fn describe_at(&self, axis: &str, station: u8) -> Text {
        let why = self.describe();
        msg!("drive.trouble", axis = axis, station = station, why = why)
    }
}

impl From<io::Error> for DriveError {
    fn from(error: io::Error) -> Self {
        Self::Port(error)
    }
}

impl From<WriteError> for DriveError {
    fn from(error: WriteError) -> Self {
        Self::Write(error)
    }
}

impl From<MoveError> for DriveError {
    fn from(error: MoveError) -> Self {
        Self::Move(error)
    }
}

impl From<OrderError> for DriveError {
    fn from(error: OrderError) -> Self {
        Self::Order(error)
    }
}

impl UserError for DriveError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::Port(_) | Self::NoReply | Self::FirmwareUnknown => ErrorCode::LinkDown,
            Self::Exception { .. }
            | Self::Rejected(_)
            | Self::NoResetInput
            | Self::InputsInUse { .. } => ErrorCode::Machine,
            Self::Uncommissioned | Self::OtherDrive => ErrorCode::Blocked,
            Self::Write(error) => error.code(),
            Self::Move(error) => error.code(),
            Self::Order(error) => error.code(),
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::Port(_) | Self::NoReply | Self::FirmwareUnknown => msg!("drive.silent"),
            Self::Exception { parameter, code } => msg!(
                "drive.refused",
                parameter = parameter,
                code = format!("{code:#04x}"),
                meaning = exception_meaning(*code)
            ),
            Self::Rejected(model) => msg!("drive.rejected", model = model.describe()),
            Self::Uncommissioned => msg!("rig.uncommissioned"),
            Self::OtherDrive => msg!("rig.other_drive"),
            Self::NoResetInput => msg!("rig.no_reset_input"),
            Self::InputsInUse { mask } => msg!("rig.inputs_taken", parameter = mask),
            Self::Write(error) => error.describe(),
            Self::Move(error) => error.describe(),
            Self::Order(error) => error.describe(),
        }
    }
}

fn exception_meaning(code: u8) -> Text {
    match code {
        0x01 | 0x02 => msg!("drive.no_parameter"),
        0x03 => msg!("drive.out_of_range"),
        0x04 => msg!("drive.too_many"),
        0x06 => msg!("drive.read_only"),
        0x29 => msg!("drive.servo_on"),
        _ => msg!("fault.unknown"),
    }
}

/// Sets a failure of the port, which ends the driver, apart from one of a drive, which is reported.
pub fn split_port_error<T>(outcome: Result<T, DriveError>) -> io::Result<Result<T, DriveError>> {
    match outcome {
        Err(DriveError::Port(error)) => Err(error),
        other => Ok(other),
    }
}

/// For a request whose failure the next poll will report. Only a failure of the port is passed on.
pub fn ignore_drive_error<T>(outcome: Result<T, DriveError>) -> io::Result<()> {
    split_port_error(outcome).map(drop)
}

/// Why a move was refused, or ended early.
#[derive(Debug)]
pub enum MoveError {
    SpeedOutOfRange,
    Unreferenced,
    OutsideTravel {
        target: Millimetres,
        low: Millimetres,
        high: Millimetres,
    },
    AtLimit,
    StepTooLong(Millimetres),
    StepTooShort(Millimetres),
    /// The drive's watchdog would not stop the motor if the console died.
    NoWatchdog,
    InAlarm(Code),
    /// Its key has not been let go since an alarm stopped it.
    HeldThroughAlarm,
    /// A motor turns, or its stop has not been acknowledged.
    AlreadyMoving,
    /// A jog key came during another move.
    KeyDuringMove,
    /// Any other order came during a move.
    OrderDuringMove,
    /// It could no longer end soon enough after its key.
    TooLate,
    EndedByAlarm {
        axis: String,
        code: Code,
    },
    WrongWay,
    Stalled,
    StopUnconfirmed,
}

impl UserError for MoveError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::SpeedOutOfRange
            | Self::OutsideTravel { .. }
            | Self::StepTooLong(_)
            | Self::StepTooShort(_) => ErrorCode::BadInput,
            Self::Unreferenced
            | Self::AtLimit
            | Self::AlreadyMoving
            | Self::KeyDuringMove
            | Self::OrderDuringMove => ErrorCode::WrongState,
            Self::NoWatchdog | Self::InAlarm(_) => ErrorCode::Blocked,
            Self::TooLate | Self::HeldThroughAlarm => ErrorCode::Stopped,
            Self::EndedByAlarm { .. } | Self::WrongWay | Self::Stalled | Self::StopUnconfirmed => {
                ErrorCode::Machine
            }
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::SpeedOutOfRange => msg!("rig.rpm", min = MIN_JOG_SPEED, max = MAX_JOG_SPEED),
            Self::Unreferenced => msg!("rig.unreferenced"),
            Self::OutsideTravel { target, low, high } => {
                let mm = figure(target.rounded(2).0);
                msg!("rig.beyond", mm = mm, low = low, high = high)
            }
            Self::AtLimit => msg!("rig.at_limit"),
            Self::StepTooLong(size) => msg!("jog.too_long", mm = figure(size.0)),
            Self::StepTooShort(size) => msg!("rig.step_too_short", mm = figure(size.0)),
            Self::NoWatchdog => msg!("rig.no_watchdog"),
            Self::InAlarm(code) => msg!("rig.in_alarm", code = code),
            Self::HeldThroughAlarm => msg!("rig.held_through_alarm"),
            Self::AlreadyMoving => msg!("rig.moving"),
            Self::KeyDuringMove => msg!("rig.still_moving"),
            Self::OrderDuringMove => msg!("rig.busy"),
            Self::TooLate => msg!("rig.too_late"),
            Self::EndedByAlarm { axis, code } => {
                msg!("rig.ended_by_alarm", axis = axis, code = code)
            }
            Self::WrongWay => msg!("rig.wrong_way"),
            Self::Stalled => msg!("rig.stalled"),
            Self::StopUnconfirmed => msg!("rig.unstopped"),
        }
    }
}

/// A [`DriveError`] with the axis and the station of its drive.
#[derive(Debug)]
pub struct AxisError {
    axis: String,
    station: u8,
    cause: DriveError,
}

impl UserError for AxisError {
    fn code(&self) -> ErrorCode {
        self.cause.code()
    }

    fn describe(&self) -> Text {
        self.cause.describe_at(&self.axis, self.station)
    }
}
