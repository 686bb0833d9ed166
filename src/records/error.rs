//! Why the records cannot be opened, read or added to.

use std::io;
use std::path::{Path, PathBuf};

use super::folder::FORMAT_VERSION;
use super::store::IndexError;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::TestId;

/// A failure of the data folder, or of a file in it.
#[derive(Debug)]
pub enum RecordsError {
    /// Whatever the system's reason, the fault is not in the user's input.
    Disk(Error),
    Index(IndexError),
    /// Another program has written to the journal.
    JournalChanged,
    /// A curve file does not have the hash that its record names.
    CurveChanged(TestId),
    ShopFolderGone,
    UnreadableFormat,
    NewerFormat {
        version: u64,
    },
    /// The demo's records were opened as a real shop's, or the other way round.
    MixedWithDemo,
    /// Another process has the records of the shop in this folder.
    InUse {
        shop: PathBuf,
    },
}

impl RecordsError {
    /// Says which file or folder it is about.
    pub fn at(self, path: &Path) -> Problem {
        Problem::new(path, None, self)
    }
}

impl From<io::Error> for RecordsError {
    fn from(error: io::Error) -> Self {
        Self::Disk(error.into())
    }
}

impl UserError for RecordsError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::Disk(_)
            | Self::Index(_)
            | Self::JournalChanged
            | Self::CurveChanged(_)
            | Self::ShopFolderGone
            | Self::UnreadableFormat => ErrorCode::Storage,
            Self::NewerFormat { .. } | Self::MixedWithDemo | Self::InUse { .. } => {
                ErrorCode::WrongState
            }
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::Disk(cause) => cause.describe(),
            Self::Index(error) => error.describe(),
            Self::JournalChanged => msg!("records.changed"),
            Self::CurveChanged(test) => msg!("records.curve_changed", id = test),
            Self::ShopFolderGone => msg!("records.shop_gone"),
            Self::UnreadableFormat => msg!("records.bad_format"),
            Self::NewerFormat { version } => {
                msg!("records.newer", found = version, known = FORMAT_VERSION)
            }
            Self::MixedWithDemo => msg!("records.mixed"),
            Self::InUse { shop } => msg!("station.console_open", path = shop.display()),
        }
    }
}

/// For `map_err`, on a file or folder of the records.
pub fn disk_failure<E: Into<io::Error>>(path: &Path) -> impl Fn(E) -> Problem {
    move |error| RecordsError::from(error.into()).at(path)
}

/// For `map_err`, where a file of the records is read as a user's would be.
pub fn as_disk_failure(problem: Problem) -> Problem {
    Problem {
        cause: RecordsError::Disk(problem.cause).into(),
        ..problem
    }
}
