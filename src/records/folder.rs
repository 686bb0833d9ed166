//! The data folder: its format version, and the lock that gives it one owner.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{io, process};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::curves;
use crate::base::files::{self, MIB, Problem};
use crate::config::Home;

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
        if let Some(newer) = value["format"]
            .as_u64()
            .filter(|version| *version > FORMAT.into())
        {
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
        file.exists()
            .then(|| Self::parse(&files::read(&file, MIB)?, &file, home.is_simulated()))
            .transpose()
    }

    pub fn write(&self, data: &Path) -> Result<(), Problem> {
        files::write_with(&data.join(FORMAT_FILE), |file| {
            Ok(serde_json::to_writer_pretty(file, self)?)
        })
    }

    /// With a station id that no other shop has.
    pub fn fresh(path: &Path, simulated: bool) -> Self {
        let seed = format!("{path:?} {:?} {}", SystemTime::now(), process::id());
        Self {
            format: FORMAT,
            simulated,
            station: hex::encode(&Sha256::digest(seed)[..4]),
        }
    }
}

pub struct Folder {
    pub path: PathBuf,
    pub format: Format,
    /// Absent while the folder cannot be made, so that a full disk does not stop the console.
    lock: Option<Lock>,
}

/// Ownership of a shop's records, until it is dropped.
pub struct Lock {
    data: File,
    /// The shop folder is locked too, so that replacing the data folder lets no second owner in.
    shop: Option<File>,
}

fn is_at(folder: &File, path: &Path) -> bool {
    match (folder.metadata(), path.metadata()) {
        (Ok(held), Ok(found)) => held.dev() == found.dev() && held.ino() == found.ino(),
        _ => false,
    }
}

fn lock_folder(path: &Path) -> Result<File, TryLockError> {
    let folder = File::open(path).map_err(TryLockError::Error)?;
    folder.try_lock()?;
    Ok(folder)
}

fn lock_data(path: &Path) -> Result<File, TryLockError> {
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(path)
        .map_err(TryLockError::Error)?;
    lock_folder(path)
}

fn locked(path: &Path) -> Result<Lock, TryLockError> {
    let root = files::folder_of(path);
    fs::create_dir_all(root).map_err(TryLockError::Error)?;
    let shop = match lock_folder(root) {
        Err(TryLockError::WouldBlock) => return Err(TryLockError::WouldBlock),
        shop => shop.ok(),
    };
    Ok(Lock {
        data: lock_data(path)?,
        shop,
    })
}

/// Gives `to` every curve that `from` has. A different file of the same name is kept under another.
fn copy_curves(from: &Path, to: &Path) -> Result<(), Problem> {
    for entry in fs::read_dir(from).into_iter().flatten().flatten() {
        let target = to.join(entry.file_name());
        let Ok(ours) = fs::read(entry.path()) else {
            continue;
        };
        match fs::read(&target) {
            Ok(theirs) if theirs == ours => continue,
            Ok(theirs) if !ours.starts_with(&theirs) => set_aside(&target)?,
            _ => {}
        }
        files::write(&target, &ours)?;
    }
    Ok(())
}

fn set_aside(path: &Path) -> Result<(), Problem> {
    fs::rename(path, files::unused_name(&path.with_extension("found"))).map_err(files::failed(path))
}

impl Folder {
    /// Nothing if another process has it.
    pub fn claim(home: &Home) -> Result<Option<Self>, Problem> {
        let path = home.data();
        let lock = match locked(&path) {
            Ok(lock) => Some(lock),
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) if path.exists() => {
                return Err(files::failed(&path)(error));
            }
            Err(TryLockError::Error(_)) => None,
        };
        let format =
            Format::read(home)?.unwrap_or_else(|| Format::fresh(&path, home.is_simulated()));
        Ok(Some(Self { path, format, lock }))
    }

    /// The lock alone, whatever state the folder is in. Nothing if another process has it.
    pub fn lock(home: &Home) -> Result<Option<Lock>, Problem> {
        match locked(&home.data()) {
            Err(TryLockError::WouldBlock) => Ok(None),
            lock => lock
                .map(Some)
                .map_err(|error| files::failed(&home.data())(error.into())),
        }
    }

    /// False once the folder that was locked has been moved, removed or replaced.
    pub fn is_in_place(&self) -> bool {
        self.lock
            .as_ref()
            .is_none_or(|lock| is_at(&lock.data, &self.path))
    }

    /// Takes over the folder that is now at the path, or makes one, and brings the id and the curves into it.
    pub fn reclaim(&mut self) -> Result<(), Problem> {
        let Some(old) = &mut self.lock else {
            return Ok(());
        };
        let failed = |error: TryLockError| files::failed(&self.path)(io::Error::from(error));
        let root = files::folder_of(&self.path);
        if !old.shop.as_ref().is_some_and(|shop| is_at(shop, root)) {
            // The shop's disk may have been unplugged, and its records must not move to another.
            if !root.is_dir() {
                return Err(Problem::new(root, None, msg!("records.shop_gone")));
            }
            old.shop = lock_folder(root).ok();
        }
        let data = lock_data(&self.path).map_err(failed)?;
        // The open handle finds the old folder wherever it has been moved to.
        let old_path = PathBuf::from(format!("/proc/self/fd/{}", old.data.as_raw_fd()));
        copy_curves(
            &old_path.join(curves::FOLDER_NAME),
            &self.path.join(curves::FOLDER_NAME),
        )?;
        let format_file = self.path.join(FORMAT_FILE);
        if let Ok(bytes) = files::read(&format_file, MIB)
            && Format::parse(&bytes, &format_file, self.format.simulated).as_ref()
                != Ok(&self.format)
        {
            set_aside(&format_file)?;
        }
        old.data = data;
        self.prepare()
    }

    /// Comes before every write: no record is stored without the lock and the version.
    pub fn prepare(&mut self) -> Result<(), Problem> {
        if self.lock.is_none() {
            self.lock =
                Some(locked(&self.path).map_err(|error| files::failed(&self.path)(error.into()))?);
        }
        if self.path.join(FORMAT_FILE).exists() {
            return Ok(());
        }
        self.format.write(&self.path)?;
        files::sync_folder(files::folder_of(&self.path)).map_err(files::failed(&self.path))
    }
}
