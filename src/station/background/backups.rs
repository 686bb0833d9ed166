//! The daily backup of an open console.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use super::TaskOutcome;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::records::daily;
use crate::records::destination::{self, Disk};
use crate::station::StationHandle;
use crate::station::error::StorageError;

/// The first screen and the first readings come first.
const FIRST_CHECK_AFTER: Duration = Duration::from_secs(5);
const CHECK_PERIOD: Duration = Duration::from_secs(60);

/// The backup at this path is on the computer's own disk, where a stick may have been meant.
#[derive(Debug)]
struct MaybeWrongDisk(PathBuf);

impl UserError for MaybeWrongDisk {
    fn code(&self) -> ErrorCode {
        ErrorCode::Storage
    }

    fn describe(&self) -> Text {
        describe_backup(&self.0, &Disk::Doubtful)
    }
}

/// The last backup that this console wrote. Its warning stands for the rest of its day.
struct LastBackup {
    path: PathBuf,
    outcome: TaskOutcome,
}

/// Returns when the sender of `shutdown` is dropped.
pub fn run(handle: &StationHandle, shutdown: &Receiver<()>) {
    let mut last = None;
    let mut wait = FIRST_CHECK_AFTER;
    while shutdown.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        if let Some(outcome) = back_up_if_due(handle, &mut last) {
            handle.snapshot().background.backup.set(outcome);
        }
        wait = CHECK_PERIOD;
    }
}

/// `None` for a shop with no records, which has nothing to back up.
fn back_up_if_due(handle: &StationHandle, last: &mut Option<LastBackup>) -> Option<TaskOutcome> {
    let home = &handle.home;
    let backups = handle.snapshot().shop.settings.backups.clone();
    let now = handle.links.clock.now();
    let path = daily::path(home, &backups, now.date_naive()).ok()?;
    let disk = match destination::check(home, &backups, &backups.folder_in(home)) {
        Ok(disk) => disk,
        Err(problem) => return Some(Err(problem.into())),
    };
    if path.exists() {
        return match last {
            Some(last) if last.path == path => Some(last.outcome.clone()),
            _ => Some(outcome_on(&disk, &path)),
        };
    }
    let written = match daily::write(home, &backups, now) {
        Ok(written) => written,
        Err(problem) => return Some(Err(problem.into())),
    };
    let outcome = match written.manifest.damage {
        Some(damage) => Err(StorageError::Damaged(damage).into()),
        None => outcome_on(&written.disk, &path),
    };
    *last = Some(LastBackup {
        path,
        outcome: outcome.clone(),
    });
    Some(outcome)
}

fn outcome_on(disk: &Disk, path: &Path) -> TaskOutcome {
    if *disk == Disk::Doubtful {
        return Err(MaybeWrongDisk(path.to_owned()).into());
    }
    Ok(describe_backup(path, disk))
}

fn describe_backup(path: &Path, disk: &Disk) -> Text {
    let mut sentences = vec![msg!("backup.daily", path = path.display())];
    sentences.extend(disk.remark());
    Text::join(&sentences, " ")
}
