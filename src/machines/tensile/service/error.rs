//! Why a request about a tensile test or a calibration cannot be met.

use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::{RunId, TestId};
use crate::base::input::rounded;
use crate::base::quantities::Newtons;

/// A request that the tester's service refuses, or a record that is not there.
#[derive(Debug)]
pub enum TensileError {
    NoSuchTest(TestId),
    NoSamples(TestId),
    NoSuchCalibration(RunId),
    /// The machine has no port, or is no tester.
    NotConnected,
    NoLiveLoad,
    /// The cell bears more than `limit`, or a pull is being recorded.
    TareUnderLoad {
        limit: Newtons,
    },
    NotAtCalibrationStep,
    CalibrationNotEntered,
    ImplausibleSlope(f64),
    NoPointToDrop,
}

impl UserError for TensileError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NoSuchTest(_) | Self::NoSamples(_) | Self::NoSuchCalibration(_) => {
                ErrorCode::NotFound
            }
            Self::NotConnected | Self::NoLiveLoad => ErrorCode::LinkDown,
            Self::TareUnderLoad { .. }
            | Self::NotAtCalibrationStep
            | Self::CalibrationNotEntered
            | Self::NoPointToDrop => ErrorCode::WrongState,
            Self::ImplausibleSlope(_) => ErrorCode::BadInput,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoSuchTest(id) => msg!("pull.no_such", id = id),
            Self::NoSamples(id) => msg!("pull.no_samples", id = id),
            Self::NoSuchCalibration(run) => msg!("run.no_such", id = run),
            Self::NotConnected => msg!("live.unheard"),
            Self::NoLiveLoad => msg!("run.not_yet", why = msg!("live.unheard")),
            Self::TareUnderLoad { limit } => msg!("pull.no_tare", n = limit.0.round()),
            Self::NotAtCalibrationStep => msg!("run.moved_on"),
            Self::CalibrationNotEntered => msg!("calibration.enter_first"),
            Self::ImplausibleSlope(slope) => {
                msg!("calibration.implausible", n = rounded(*slope, 3))
            }
            Self::NoPointToDrop => msg!("calibration.no_point"),
        }
    }
}
