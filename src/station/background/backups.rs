//! The daily backup of an open console.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::records::daily;
use crate::records::destination::{self, Disk};
use crate::station::StationHandle;

/// The first screen and the first readings come first.
const FIRST_CHECK_AFTER: Duration = Duration::from_secs(5);
const CHECK_PERIOD: Duration = Duration::from_secs(60);

/// `Err` puts a warning on every screen.
type Outcome = Result<Text, Error>;

fn describe(path: &Path, disk: &Disk) -> Outcome {
    let mut parts = vec![msg!("backup.daily", path = path.display())];
    parts.extend(disk.remark());
    let words = Text::join(&parts, " ");
    if *disk == Disk::Doubtful {
        Err(words.into())
    } else {
        Ok(words)
    }
}

/// `made` is the last backup that this console wrote, whose warning stands for the rest of its day.
fn back_up(handle: &StationHandle, made: &mut Option<(PathBuf, Outcome)>) -> Option<Outcome> {
    let home = &handle.home;
    let backups = handle.snapshot().shop.settings.backups.clone();
    let now = handle.links.clock.now();
    // A shop with no records has nothing to back up.
    let path = daily::path(home, &backups, now.date_naive()).ok()?;
    let disk = match destination::check(home, &backups, &backups.folder_in(home)) {
        Ok(disk) => disk,
        Err(problem) => return Some(Err(problem.into())),
    };
    if path.exists() {
        return Some(match made {
            Some((made_path, outcome)) if *made_path == path => outcome.clone(),
            _ => describe(&path, &disk),
        });
    }
    let written = match daily::write(home, &backups, now) {
        Ok(written) => written,
        Err(problem) => return Some(Err(problem.into())),
    };
    let outcome = written.manifest.damage.map_or_else(
        || describe(&path, &written.disk),
        |damage| Err(damage.into()),
    );
    *made = Some((path, outcome.clone()));
    Some(outcome)
}

/// Returns when the sender is dropped.
pub fn run(handle: &StationHandle, ended: &Receiver<()>) {
    let mut made = None;
    let mut wait = FIRST_CHECK_AFTER;
    while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        if let Some(outcome) = back_up(handle, &mut made) {
            handle.snapshot().background.backup.set(outcome);
        }
        wait = CHECK_PERIOD;
    }
}
