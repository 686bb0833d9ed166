//! The data folder: its format version, and the lock that gives it one owner.

use std::fs::{DirBuilder, File, TryLockError};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::config::Home;
use crate::files::{self, MIB, Problem};

pub const FORMAT: u32 = 1;
pub const FORMAT_FILE: &str = "format.json";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Format {
    pub format: u32,
    pub simulated: bool,
    /// Tells this shop's records from any other's.
    pub station: String,
}

impl Format {
    /// The version is looked at first, because a later format may have changed the rest.
    pub fn parse(bytes: &[u8], path: &Path, simulated: bool) -> Result<Self, Problem> {
        let refuse = |message| Err(Problem::new(path, None, message));
        let value: serde_json::Value = serde_json::from_slice(bytes).unwrap_or_default();
        if let Some(newer) = value["format"].as_u64().filter(|version| *version > FORMAT.into()) {
            return refuse(msg!("records.newer", found = newer, known = FORMAT));
        }
        match serde_json::from_value::<Self>(value) {
            Ok(format) if format.simulated == simulated => Ok(format),
            Ok(_) => refuse(msg!("records.mixed")),
            Err(_) => refuse(msg!("records.bad_format")),
        }
    }

    /// Nothing before the first record.
    pub fn read(home: &Home) -> Result<Option<Self>, Problem> {
        let file = home.data().join(FORMAT_FILE);
        file.exists().then(|| Self::parse(&files::read(&file, MIB)?, &file, home.is_simulated())).transpose()
    }

    fn fresh(path: &Path, simulated: bool) -> Self {
        let seed = format!("{path:?} {:?} {}", std::time::SystemTime::now(), std::process::id());
        Self { format: FORMAT, simulated, station: hex::encode(&Sha256::digest(seed)[..4]) }
    }
}

pub struct Folder {
    pub path: PathBuf,
    pub format: Format,
    /// Absent while the folder cannot be made, so that a full disk does not stop the console.
    lock: Option<File>,
}

fn locked(path: &Path) -> Result<File, TryLockError> {
    std::fs::create_dir_all(files::folder_of(path)).map_err(TryLockError::Error)?;
    DirBuilder::new().recursive(true).mode(0o700).create(path).map_err(TryLockError::Error)?;
    let handle = File::open(path).map_err(TryLockError::Error)?;
    handle.try_lock().map(|()| handle)
}

impl Folder {
    /// Nothing if another process has it.
    pub fn claim(home: &Home) -> Result<Option<Self>, Problem> {
        let path = home.data();
        let lock = match locked(&path) {
            Ok(lock) => Some(lock),
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) if path.exists() => return Err(files::failed(&path)(error)),
            Err(TryLockError::Error(_)) => None,
        };
        let format = Format::read(home)?.unwrap_or_else(|| Format::fresh(&path, home.is_simulated()));
        Ok(Some(Self { path, format, lock }))
    }

    /// The lock alone, whatever state the folder is in. Nothing if another process has it.
    pub fn lock(home: &Home) -> Result<Option<File>, Problem> {
        match locked(&home.data()) {
            Err(TryLockError::WouldBlock) => Ok(None),
            lock => lock.map(Some).map_err(|error| files::failed(&home.data())(error.into())),
        }
    }

    /// Comes before every write: no record is stored without the lock and the version.
    pub fn prepare(&mut self) -> Result<(), Problem> {
        if self.lock.is_none() {
            self.lock = Some(locked(&self.path).map_err(|error| files::failed(&self.path)(error.into()))?);
        }
        let file = self.path.join(FORMAT_FILE);
        if file.exists() {
            return Ok(());
        }
        files::write_with(&file, |file| Ok(serde_json::to_writer_pretty(file, &self.format)?))?;
        files::sync_folder(files::folder_of(&self.path)).map_err(files::failed(&self.path))
    }
}
