//! The data folder: its format version, and taking ownership of it.

use std::fs::{self, TryLockError};
use std::path::{Path, PathBuf};
use std::process;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::curves;
use super::error::{RecordsError, as_disk_failure, disk_failure};
use super::lock::{Lock, LockedFolder};
use crate::base::files::{self, MIB, Problem};
use crate::config::Home;

pub const FORMAT_VERSION: u32 = 1;
pub const FORMAT_FILE: &str = "format.json";
pub const MAX_FORMAT_BYTES: u64 = MIB;
const STATION_ID_BYTES: usize = 4;

/// The content of `format.json`: what kind of records the folder holds, and whose.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Format {
    #[serde(rename = "format")]
    pub version: u32,
    pub simulated: bool,
    /// Tells this shop's records from any other's.
    pub station: String,
}

impl Format {
    /// With a station id that no other shop has.
    pub fn generate(path: &Path, simulated: bool) -> Self {
        let seed = format!("{path:?} {:?} {}", SystemTime::now(), process::id());
        Self {
            version: FORMAT_VERSION,
            simulated,
            station: hex::encode(&Sha256::digest(seed)[..STATION_ID_BYTES]),
        }
    }

    pub fn parse(bytes: &[u8], simulated: bool) -> Result<Self, RecordsError> {
        let value: Value = serde_json::from_slice(bytes).unwrap_or_default();
        // The version comes first, because a later format may have changed the rest.
        if let Some(version) = value["format"].as_u64()
            && version > u64::from(FORMAT_VERSION)
        {
            return Err(RecordsError::NewerFormat { version });
        }
        match serde_json::from_value::<Self>(value) {
            Ok(format) if format.simulated == simulated => Ok(format),
            Ok(_) => Err(RecordsError::MixedWithDemo),
            Err(_) => Err(RecordsError::UnreadableFormat),
        }
    }

    /// `None` before the first record.
    pub fn read(home: &Home) -> Result<Option<Self>, Problem> {
        let path = home.data().join(FORMAT_FILE);
        if !path.exists() {
            return Ok(None);
        }
        let bytes = files::read(&path, MAX_FORMAT_BYTES).map_err(as_disk_failure)?;
        let format = Self::parse(&bytes, home.is_simulated()).map_err(|error| error.at(&path))?;
        Ok(Some(format))
    }

    pub fn write(&self, data: &Path) -> Result<(), Problem> {
        files::write_with(&data.join(FORMAT_FILE), |file| {
            Ok(serde_json::to_writer_pretty(file, self)?)
        })
    }
}

/// A data folder that this process owns.
pub struct Folder {
    pub path: PathBuf,
    pub format: Format,
    /// Absent while the folder cannot be made, so that a full disk does not stop the console.
    lock: Option<Lock>,
}

impl Folder {
    /// `None` if another process has it.
    pub fn claim(home: &Home) -> Result<Option<Self>, Problem> {
        let path = home.data();
        let lock = match Lock::acquire(&path) {
            Ok(lock) => Some(lock),
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(error) if path.exists() => return Err(disk_failure(&path)(error)),
            Err(_) => None,
        };
        let format = match Format::read(home)? {
            Some(format) => format,
            None => Format::generate(&path, home.is_simulated()),
        };
        Ok(Some(Self { path, format, lock }))
    }

    /// The lock alone, whatever state the folder is in.
    pub fn lock(home: &Home) -> Result<Lock, Problem> {
        let path = home.data();
        match Lock::acquire(&path) {
            Ok(lock) => Ok(lock),
            Err(TryLockError::WouldBlock) => {
                let shop = home.root().to_owned();
                Err(RecordsError::InUse { shop }.at(home.root()))
            }
            Err(error) => Err(disk_failure(&path)(error)),
        }
    }

    /// False once the folder that was locked has been moved, removed or replaced.
    pub fn is_in_place(&self) -> bool {
        self.lock
            .as_ref()
            .is_none_or(|lock| lock.data.is_at(&self.path))
    }

    /// Takes over the folder that is now at the path, or makes one, and brings the id and the curves into it.
    pub fn reclaim(&mut self) -> Result<(), Problem> {
        let Some(lock) = &mut self.lock else {
            return Ok(());
        };
        let root = files::folder_of(&self.path);
        let shop_is_in_place = lock.shop.as_ref().is_some_and(|shop| shop.is_at(root));
        if !shop_is_in_place {
            // The shop's disk may have been unplugged, and its records must not move to another.
            if !root.is_dir() {
                return Err(RecordsError::ShopFolderGone.at(root));
            }
            lock.shop = LockedFolder::open(root).ok();
        }
        let new_data =
            LockedFolder::create_private(&self.path).map_err(disk_failure(&self.path))?;
        let old_curves = lock.data.handle_path().join(curves::FOLDER_NAME);
        copy_curves(&old_curves, &self.path.join(curves::FOLDER_NAME))?;
        set_aside_other_format(&self.path.join(FORMAT_FILE), &self.format)?;
        lock.data = new_data;
        self.prepare()
    }

    /// Comes before every write: no record is stored without the lock and the version.
    pub fn prepare(&mut self) -> Result<(), Problem> {
        if self.lock.is_none() {
            let lock = Lock::acquire(&self.path).map_err(disk_failure(&self.path))?;
            self.lock = Some(lock);
        }
        if self.path.join(FORMAT_FILE).exists() {
            return Ok(());
        }
        self.format.write(&self.path)?;
        files::sync_folder(files::folder_of(&self.path)).map_err(disk_failure(&self.path))
    }
}

/// Gives `to` every curve that `from` has. A different file of the same name is kept under another.
fn copy_curves(from: &Path, to: &Path) -> Result<(), Problem> {
    let Ok(entries) = fs::read_dir(from) else {
        return Ok(());
    };
    for entry in entries.flatten() {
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

fn set_aside_other_format(path: &Path, ours: &Format) -> Result<(), Problem> {
    let Ok(bytes) = files::read(path, MAX_FORMAT_BYTES) else {
        return Ok(());
    };
    match Format::parse(&bytes, ours.simulated) {
        Ok(found) if found == *ours => Ok(()),
        _ => set_aside(path),
    }
}

fn set_aside(path: &Path) -> Result<(), Problem> {
    let aside = files::unused_name(&path.with_extension("found"));
    fs::rename(path, aside).map_err(disk_failure(path))
}
