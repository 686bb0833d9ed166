//! One backup a day, and letting the oldest go.

use std::fs;
use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::backup::{self, Written};
use super::folder::Format;
use crate::base::clock::Time;
use crate::base::files::{self, Problem};
use crate::config::{Backups, Home};

/// Names carry the station, so that several shops can share a stick.
fn prefix(home: &Home) -> Result<String, Problem> {
    let format = Format::read(home)?
        .ok_or_else(|| Problem::new(home.root(), None, msg!("backup.nothing")))?;
    Ok(format!("bengkel-{}-", format.station))
}

pub fn path(home: &Home, backups: &Backups, day: NaiveDate) -> Result<PathBuf, Problem> {
    Ok(backups
        .folder_in(home)
        .join(format!("{}{day}.zip", prefix(home)?)))
}

fn prune(newest: &Path, prefix: &str, keep: usize) {
    let is_ours = |path: &PathBuf| {
        let day = path
            .file_name()
            .and_then(|name| name.to_str()?.strip_prefix(prefix)?.strip_suffix(".zip"));
        day.is_some_and(|day| day.parse::<NaiveDate>().is_ok()) && path != newest
    };
    let paths = fs::read_dir(files::folder_of(newest))
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut others: Vec<PathBuf> = paths.filter(is_ours).collect();
    others.sort();
    others
        .iter()
        .rev()
        .skip(keep.saturating_sub(1))
        .for_each(|path| drop(fs::remove_file(path)));
}

pub fn write(home: &Home, backups: &Backups, now: Time) -> Result<Written, Problem> {
    let written = backup::write(home, backups, &path(home, backups, now.date_naive())?, now)?;
    // The older ones may hold the only good copy of a damaged record.
    if written.manifest.damage.is_none() {
        prune(&written.path, &prefix(home)?, backups.keep);
    }
    Ok(written)
}
