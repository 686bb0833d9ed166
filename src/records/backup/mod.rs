//! A shop in one ZIP file. The journal only grows, so it can be copied while the console writes to it.

mod archive;
mod error;
mod manifest;
mod restore;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

pub use self::archive::Archive;
pub use self::error::BackupError;
use self::manifest::{MANIFEST_FILE, Manifest, copy_with_checksum};
pub use self::restore::RestoreOptions;
use super::curves;
use super::destination::{self, Disk};
use super::folder::{FORMAT_FILE, Format};
use super::identity::Origin;
use super::journal::Journal;
use super::verify::Survey;
use crate::base::clock::Time;
use crate::base::files::archive::write_zip;
use crate::base::files::{self, PRIVATE_MODE, Problem};
use crate::config::{Backups, Home};

/// The folders of a shop that a backup holds.
const SHOP_FOLDERS: [&str; 2] = ["config", "data"];
/// Also what ends the search in a loop of links.
const MAX_CONFIG_DEPTH: u32 = 3;
/// Low, for the sake of a small computer.
const COMPRESSION_LEVEL: i64 = 2;

/// A backup that has just been made.
pub struct Written {
    pub path: PathBuf,
    pub manifest: Manifest,
    pub disk: Disk,
}

/// A file to be backed up.
struct Source {
    path: PathBuf,
    /// For the journal, which may grow meanwhile: how much of it has been checked.
    length: Option<u64>,
}

/// Backs the shop up into the file `target`.
pub fn write(home: &Home, backups: &Backups, target: &Path, now: Time) -> Result<Written, Problem> {
    let disk = destination::check(home, backups, files::folder_of(target))?;
    if Format::read(home)?.is_none() {
        return Err(BackupError::NoRecords.at(home.root()));
    }
    if target.is_file() && Archive::open(target).is_err() {
        return Err(BackupError::TargetExists.at(target));
    }
    let journal = Journal::in_folder(&home.data());
    let survey = Survey::of_folder(&home.data(), journal.length(), &mut |_| ())?;
    let mut manifest = Manifest {
        made_at: now,
        records: survey.records,
        damage: survey.flaws.first().map(|flaw| flaw.message.clone()),
        files: BTreeMap::new(),
        modes: BTreeMap::new(),
        origin: Some(Origin::of(home)),
    };
    let mut sources = whole_files(home);
    sources.push(Source {
        path: journal.path,
        length: Some(survey.end.offset),
    });
    // It holds the broker's password and the hashes of the PINs.
    files::write_with_mode(target, PRIVATE_MODE, |file| {
        write_zip(file, |zip| fill_zip(zip, home, &sources, &mut manifest))
    })?;
    Ok(Written {
        path: target.to_owned(),
        manifest,
        disk,
    })
}

/// Everything but the journal.
fn whole_files(home: &Home) -> Vec<Source> {
    let data = home.data();
    let mut paths = vec![data.join(FORMAT_FILE)];
    paths.extend(files_under(&data.join(curves::FOLDER_NAME), 0));
    paths.extend(files_under(&home.config(), MAX_CONFIG_DEPTH));
    paths
        .into_iter()
        .map(|path| Source { path, length: None })
        .collect()
}

fn files_under(folder: &Path, max_depth: u32) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in files::list_folder(folder) {
        if path.is_file() {
            found.push(path);
        } else if max_depth > 0 && path.is_dir() {
            found.extend(files_under(&path, max_depth - 1));
        }
    }
    found
}

/// Adds each file to the archive and to the manifest, and the manifest last.
fn fill_zip<W: Write + Seek>(
    zip: &mut ZipWriter<W>,
    home: &Home,
    sources: &[Source],
    manifest: &mut Manifest,
) -> io::Result<()> {
    let options = SimpleFileOptions::default().compression_level(Some(COMPRESSION_LEVEL));
    for Source { path, length } in sources {
        if !path.exists() {
            continue;
        }
        for part in path.ancestors().take_while(|part| *part != home.root()) {
            let mode = files::mode_of(&part.metadata()?);
            manifest.modes.insert(name_in_archive(part, home), mode);
        }
        let name = name_in_archive(path, home);
        let file = File::open(path)?;
        let mode = files::mode_of(&file.metadata()?);
        // Only the journal can pass 4 GiB.
        let file_options = options.large_file(length.is_some()).unix_permissions(mode);
        zip.start_file(&name, file_options)?;
        let checksum = copy_with_checksum(file.take(length.unwrap_or(u64::MAX)), zip)?;
        manifest.files.insert(name, checksum);
    }
    zip.start_file(MANIFEST_FILE, options)?;
    serde_json::to_writer_pretty(zip, manifest)?;
    Ok(())
}

fn name_in_archive(path: &Path, home: &Home) -> String {
    let relative = path.strip_prefix(home.root()).unwrap_or(path);
    relative.to_string_lossy().into_owned()
}
