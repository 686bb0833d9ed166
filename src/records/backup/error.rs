//! Why a backup cannot be made or restored.

use std::io;
use std::path::Path;

use crate::base::error::{ErrorCode, UserError};
use crate::base::files::Problem;
use crate::base::i18n::Text;

/// A backup that is refused, in the making or in the restoring.
#[derive(Debug)]
pub enum BackupError {
    NoRecords,
    /// The file that would be overwritten is no backup.
    TargetExists,
    FolderMissing,
    DiskNotMounted,
    /// It is no backup, or a file in it is not as the manifest says.
    BadArchive(io::Error),
    /// The journal in it is damaged, and was not when it was copied.
    DamagedJournal(Text),
    /// Restoring would replace a shop that has records or settings of its own.
    ShopNotEmpty,
}

impl BackupError {
    /// Says which file or folder it is about.
    pub fn at(self, path: &Path) -> Problem {
        Problem::new(path, None, self)
    }
}

impl UserError for BackupError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NoRecords | Self::FolderMissing => ErrorCode::NotFound,
            Self::TargetExists | Self::BadArchive(_) | Self::DamagedJournal(_) => {
                ErrorCode::BadInput
            }
            Self::DiskNotMounted => ErrorCode::Storage,
            Self::ShopNotEmpty => ErrorCode::WrongState,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoRecords => msg!("backup.nothing"),
            Self::TargetExists => msg!("backup.exists"),
            Self::FolderMissing => msg!("backup.no_folder"),
            Self::DiskNotMounted => msg!("backup.not_mounted"),
            Self::BadArchive(error) => msg!("backup.unusable", why = error),
            Self::DamagedJournal(damage) => msg!("backup.unusable", why = damage),
            Self::ShopNotEmpty => msg!("backup.occupied"),
        }
    }
}
