//! The lock that gives a shop's records one owner.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

use crate::base::files::{self, PRIVATE_FOLDER_MODE};

/// Ownership of a shop's records, until it is dropped.
pub struct Lock {
    pub data: LockedFolder,
    /// The shop folder is locked too, so that replacing the data folder lets no second owner in.
    pub shop: Option<LockedFolder>,
}

impl Lock {
    /// Makes the folders if they are missing. `WouldBlock` means that another process has the lock.
    pub fn acquire(data: &Path) -> Result<Self, TryLockError> {
        let root = files::folder_of(data);
        fs::create_dir_all(root).map_err(TryLockError::Error)?;
        let shop = match LockedFolder::open(root) {
            Ok(shop) => Some(shop),
            Err(TryLockError::WouldBlock) => return Err(TryLockError::WouldBlock),
            Err(TryLockError::Error(_)) => None,
        };
        let data = LockedFolder::create_private(data)?;
        Ok(Self { data, shop })
    }
}

/// An open folder with an exclusive lock on it.
pub struct LockedFolder(File);

impl LockedFolder {
    pub fn open(path: &Path) -> Result<Self, TryLockError> {
        let folder = File::open(path).map_err(TryLockError::Error)?;
        folder.try_lock()?;
        Ok(Self(folder))
    }

    /// As [`Self::open`], making the folder first if it is missing.
    pub fn create_private(path: &Path) -> Result<Self, TryLockError> {
        DirBuilder::new()
            .recursive(true)
            .mode(PRIVATE_FOLDER_MODE)
            .create(path)
            .map_err(TryLockError::Error)?;
        Self::open(path)
    }

    /// Whether the path still leads to this folder.
    pub fn is_at(&self, path: &Path) -> bool {
        match (self.0.metadata(), path.metadata()) {
            (Ok(held), Ok(found)) => held.dev() == found.dev() && held.ino() == found.ino(),
            _ => false,
        }
    }

    /// A path that leads to this folder wherever it has been moved to.
    pub fn handle_path(&self) -> PathBuf {
        PathBuf::from(format!("/proc/self/fd/{}", self.0.as_raw_fd()))
    }
}
