//! One backup a day, and deleting the oldest.

use std::fs;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::backup::{self, BackupError, Written};
use super::folder::Format;
use crate::base::clock::Time;
use crate::base::files::{self, Problem};
use crate::config::{Backups, Home};

/// Where the backup of that day is, or will be.
pub fn path(home: &Home, backups: &Backups, day: NaiveDate) -> Result<PathBuf, Problem> {
    let name = format!("{}{day}.zip", name_prefix(home)?);
    Ok(backups.folder_in(home).join(name))
}

/// Makes today's backup, and deletes those that are no longer to be kept.
pub fn write(home: &Home, backups: &Backups, now: Time) -> Result<Written, Problem> {
    let target = path(home, backups, now.date_naive())?;
    let written = backup::write(home, backups, &target, now)?;
    // The older ones may hold the only good copy of a damaged record.
    if written.manifest.damage.is_none() {
        delete_oldest(&written.path, &name_prefix(home)?, backups.keep);
    }
    Ok(written)
}

/// Names carry the station, so that several shops can share a stick.
fn name_prefix(home: &Home) -> Result<String, Problem> {
    match Format::read(home)? {
        Some(format) => Ok(format!("bengkel-{}-", format.station)),
        None => Err(BackupError::NoRecords.at(home.root())),
    }
}

/// The day in the name, if it is that of a daily backup with this prefix.
fn day_of(path: &Path, prefix: &str) -> Option<NaiveDate> {
    let name = path.file_name()?.to_str()?;
    let day = name.strip_prefix(prefix)?.strip_suffix(".zip")?;
    day.parse().ok()
}

/// Leaves `keep` backups, of which `newest` is always one.
fn delete_oldest(newest: &Path, prefix: &str, keep: usize) {
    let mut others = files::list_folder(files::folder_of(newest));
    others.retain(|path| path != newest && day_of(path, prefix).is_some());
    others.sort();
    for path in others.iter().rev().skip(keep.saturating_sub(1)) {
        let _ = fs::remove_file(path);
    }
}
