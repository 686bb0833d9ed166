//! Replacing a file so that a power cut leaves the old content or the new.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

use super::{Problem, failed, folder_of, mode_of, sync_folder};

/// Before the umask.
const DEFAULT_MODE: u32 = 0o666;

/// Replaces the file whole or not at all. A file that was there passes on its permissions and its owner.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    write_with(path, |file| file.write_all(bytes))
}

/// As [`write`], with the content written by `fill`.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Problem> {
    replace(path, None, fill).map_err(failed(path))
}

/// As [`write_with`], for a file that must have these permissions from its first byte.
pub fn write_with_mode(
    path: &Path,
    mode: u32,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Problem> {
    replace(path, Some(mode), fill).map_err(failed(path))
}

fn replace(
    path: &Path,
    mode: Option<u32>,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::symlink_metadata(path).ok();
    // A device or a link such as /dev/stdout is written to, not replaced.
    if let Some(existing) = &existing
        && !existing.is_file()
    {
        return write_in_place(path, mode, fill);
    }
    let folder = folder_of(path);
    fs::create_dir_all(folder)?;
    let mode = mode.or(existing.as_ref().map(mode_of));
    let permissions = Permissions::from_mode(mode.unwrap_or(DEFAULT_MODE));
    let mut draft = tempfile::Builder::new()
        .permissions(permissions)
        .tempfile_in(folder)?;
    if let Some(existing) = &existing {
        try_copy_owner(existing, draft.as_file());
    }
    if let Some(mode) = mode {
        try_set_mode(draft.as_file(), mode);
    }
    fill(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    sync_folder(folder)
}

fn write_in_place(
    path: &Path,
    mode: Option<u32>,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let mut file = File::create(path)?;
    if let Some(mode) = mode
        && file.metadata()?.is_file()
    {
        try_set_mode(&file, mode);
    }
    fill(&mut file)
}

/// A failure is ignored, because only root gives files away.
fn try_copy_owner(from: &Metadata, to: &File) {
    let _ = fchown(to, Some(from.uid()), Some(from.gid()));
}

/// A failure is ignored, because a USB stick has no modes.
fn try_set_mode(file: &File, mode: u32) {
    let _ = file.set_permissions(Permissions::from_mode(mode));
}
