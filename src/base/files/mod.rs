//! Reading users' files within limits, and writing files so that a power cut leaves the old or the new.

pub mod archive;
mod atomic;
pub mod encoding;
mod error;
pub mod mounts;

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

pub use self::atomic::{write, write_with, write_with_mode};
pub use self::error::{FileError, Problem, failed, unreadable};

pub const MIB: u64 = 1024 * 1024;
/// For a file that only its owner may read and write.
pub const PRIVATE_MODE: u32 = 0o600;
/// For a folder that only its owner may enter.
pub const PRIVATE_FOLDER_MODE: u32 = 0o700;
pub const PERMISSION_BITS: u32 = 0o777;

pub fn read(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Problem> {
    let too_large = || Problem::new(path, None, FileError::TooLarge { max_bytes });
    let file = File::open(path).map_err(unreadable(path))?;
    let length = file.metadata().map_err(unreadable(path))?.len();
    if length > max_bytes {
        return Err(too_large());
    }
    // A pipe or a device has no length, so the limit also applies while reading.
    let mut bytes = Vec::with_capacity(length as usize + 1);
    let mut limited = file.take(max_bytes + 1);
    limited.read_to_end(&mut bytes).map_err(unreadable(path))?;
    if bytes.len() as u64 > max_bytes {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Reads a text file in whatever encoding it has.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String, Problem> {
    let bytes = read(path, max_bytes)?;
    match encoding::decode(bytes, None) {
        Ok(decoded) => Ok(decoded.text),
        Err(cause) => Err(Problem::new(path, None, cause)),
    }
}

/// The paths in a folder, in no order. A folder that cannot be read has none.
pub fn list_folder(folder: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(folder) else {
        return Vec::new();
    };
    entries.flatten().map(|entry| entry.path()).collect()
}

/// The parent, which is `.` for a bare file name.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// Makes the names in a folder survive a power cut.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    File::open(folder)?.sync_all()
}

pub fn mode_of(metadata: &Metadata) -> u32 {
    metadata.mode() & PERMISSION_BITS
}

/// The path, with the first number after it that no file has yet.
pub fn unused_name(path: &Path) -> PathBuf {
    for number in 1..u32::MAX {
        let numbered = PathBuf::from(format!("{}-{number}", path.display()));
        if !numbered.exists() {
            return numbered;
        }
    }
    path.to_owned()
}

/// The hash, in hex.
pub fn sha256(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::{ErrorCode, UserError};

    #[test]
    fn a_missing_file_is_not_found_and_an_unreadable_one_is_bad_input() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("file");
        let code = |path: &Path| read_text(path, 4).unwrap_err().code();
        assert_eq!(code(&file), ErrorCode::NotFound);
        assert_eq!(code(folder.path()), ErrorCode::BadInput);
        write(&file, b"too long").unwrap();
        assert_eq!(code(&file), ErrorCode::BadInput);
        assert_eq!(code(&file.join("inside")), ErrorCode::BadInput);
    }
}
