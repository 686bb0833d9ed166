//! Reading users' files within limits, and writing files so that a power cut leaves the old or the new.

pub mod archive;
pub mod encoding;
pub mod mounts;

use std::fmt;
use std::fs::{self, File, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;

pub const MIB: u64 = 1024 * 1024;
/// For a file that only its owner may read and write.
pub const PRIVATE_MODE: u32 = 0o600;
/// Before the umask.
const USUAL_MODE: u32 = 0o666;

/// Something wrong in a file: where, and how to mend it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Problem {
    pub file: String,
    pub line: Option<usize>,
    pub cause: Error,
}

impl Problem {
    pub fn new(file: &Path, line: Option<usize>, cause: impl Into<Error>) -> Self {
        Self {
            file: file.display().to_string(),
            line,
            cause: cause.into(),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "{}:{line}: {}", self.file, self.cause),
            None => write!(formatter, "{}: {}", self.file, self.cause),
        }
    }
}

impl UserError for Problem {
    fn code(&self) -> ErrorCode {
        self.cause.code()
    }

    fn describe(&self) -> Text {
        Text::in_both(|| self.to_string())
    }
}

impl UserError for io::Error {
    fn code(&self) -> ErrorCode {
        match self.kind() {
            io::ErrorKind::NotFound => ErrorCode::NotFound,
            io::ErrorKind::IsADirectory | io::ErrorKind::InvalidData => ErrorCode::BadInput,
            _ => ErrorCode::Storage,
        }
    }

    fn describe(&self) -> Text {
        match self.kind() {
            io::ErrorKind::NotFound => msg!("file.not_found"),
            io::ErrorKind::PermissionDenied => msg!("file.denied"),
            io::ErrorKind::IsADirectory => msg!("file.is_folder"),
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => {
                msg!("file.full")
            }
            io::ErrorKind::ReadOnlyFilesystem => msg!("file.read_only"),
            _ => Text::same(self.to_string()),
        }
    }
}

/// For `map_err`.
pub fn failed(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| Problem::new(path, None, error)
}

pub fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Problem> {
    let too_large = || Problem::new(path, None, msg!("file.too_large", n = max_bytes / MIB));
    let file = File::open(path).map_err(failed(path))?;
    let length = file.metadata().map_err(failed(path))?.len();
    if length > max_bytes {
        return Err(too_large());
    }
    // A pipe or a device has no length, so the limit also applies while reading.
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(max_bytes + 1)
        .read_to_end(&mut bytes)
        .map_err(failed(path))?;
    if bytes.len() as u64 > max_bytes {
        Err(too_large())
    } else {
        Ok(bytes)
    }
}

pub fn read_text(path: &Path, max_bytes: u64) -> Result<String, Problem> {
    let decoded = encoding::decode(read(path, max_bytes)?, None);
    decoded
        .map(|decoded| decoded.text)
        .map_err(|message| Problem::new(path, None, message))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

/// Replaces the file whole or not at all. A file that was there passes on its permissions and its owner.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Problem> {
    replace(path, None, fill).map_err(failed(path))
}

/// The same, for a file that must have these permissions from its first byte.
pub fn write_with_mode(
    path: &Path,
    mode: u32,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), Problem> {
    replace(path, Some(mode), fill).map_err(failed(path))
}

pub fn mode_of(metadata: &fs::Metadata) -> u32 {
    metadata.mode() & 0o777
}

fn replace(
    path: &Path,
    mode: Option<u32>,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    let existing = fs::symlink_metadata(path).ok();
    // A device or a link such as /dev/stdout is written to, not replaced.
    if existing
        .as_ref()
        .is_some_and(|existing| !existing.is_file())
    {
        let mut file = File::create(path)?;
        if let Some(mode) = mode
            && file.metadata()?.is_file()
        {
            let _ = file.set_permissions(Permissions::from_mode(mode));
        }
        return fill(&mut file);
    }
    let folder = folder_of(path);
    fs::create_dir_all(folder)?;
    let mode = mode.or(existing.as_ref().map(mode_of));
    let mut draft = tempfile::Builder::new()
        .permissions(Permissions::from_mode(mode.unwrap_or(USUAL_MODE)))
        .tempfile_in(folder)?;
    // Both may fail: a USB stick has no owners or modes, and only root gives files away.
    if let Some(existing) = &existing {
        let _ = fchown(draft.as_file(), Some(existing.uid()), Some(existing.gid()));
    }
    if let Some(mode) = mode {
        let _ = draft
            .as_file()
            .set_permissions(Permissions::from_mode(mode));
    }
    fill(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    sync_folder(folder)
}

pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Problem> {
    write_with(path, |file| file.write_all(bytes))
}

/// The path, with the first number after it that no file has yet.
pub fn unused_name(path: &Path) -> PathBuf {
    let numbered = |number: u32| PathBuf::from(format!("{}-{number}", path.display()));
    (1..u32::MAX)
        .map(numbered)
        .find(|name| !name.exists())
        .unwrap_or_else(|| path.to_owned())
}

pub fn sha256(bytes: &[u8]) -> String {
    use sha2::Digest;
    hex::encode(sha2::Sha256::digest(bytes))
}
