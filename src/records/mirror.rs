//! A private copy of the journal, from which it is written back if another program changes it.
//!
//! The copy has no name, so no editor or sync tool can find it, and it goes when the process ends.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::fstatvfs;

use crate::base::files::{self, MIB};

/// A long journal is copied a piece at a time, so that no request waits for it.
const BYTES_PER_STEP: u64 = 2 * MIB;
const BYTES_PER_READ: u64 = 64 * 1024;

/// Enough of a file's metadata to notice that it was replaced or written to.
#[derive(Debug, Clone, Copy, PartialEq)]
struct FileState {
    device: u64,
    inode: u64,
    length: u64,
    /// Seconds and nanoseconds.
    modified: (i64, i64),
    /// Unlike `modified`, no program can set it back. A rename moves it too.
    changed: (i64, i64),
}

impl From<Metadata> for FileState {
    fn from(metadata: Metadata) -> Self {
        Self {
            device: metadata.dev(),
            inode: metadata.ino(),
            length: metadata.len(),
            modified: (metadata.mtime(), metadata.mtime_nsec()),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

/// How the file at the journal's path compares with what this process knows the journal to be.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Comparison {
    /// It begins with the whole journal, and may go on.
    Complete,
    /// It is missing, or is only the beginning of the journal.
    Prefix,
    Different,
}

/// Watches the journal's path, and keeps the copy.
pub struct Mirror {
    path: PathBuf,
    /// Stays readable when the journal is removed or replaced. `None` before the first record.
    original: Option<File>,
    /// Of the original, as this process last left it.
    state: Option<FileState>,
    /// Where the last record ends.
    length: u64,
    copy: Option<File>,
    /// How many bytes the copy has.
    copied: u64,
}

impl Mirror {
    pub fn new(path: &Path, length: u64) -> Self {
        let mut mirror = Self {
            path: path.to_owned(),
            original: None,
            state: None,
            length,
            copy: None,
            copied: 0,
        };
        mirror.remember_state();
        mirror.copy_more();
        mirror
    }

    fn original_state(&self) -> Option<FileState> {
        let metadata = self.original.as_ref()?.metadata().ok()?;
        Some(FileState::from(metadata))
    }

    /// For after this process has touched the journal.
    pub fn remember_state(&mut self) {
        if self.original.is_none() {
            self.original = File::open(&self.path).ok();
        }
        self.state = self.original_state();
    }

    /// Takes the file that is now at the path as the journal. It must begin with the old one.
    pub fn adopt(&mut self, length: u64) {
        self.original = None;
        self.length = length;
        self.remember_state();
        self.copy_more();
    }

    /// For after this process has appended the line to the journal.
    pub fn append(&mut self, line: &[u8]) {
        if let Some(copy) = &self.copy
            && self.copied == self.length
            && copy.write_all_at(line, self.copied).is_ok()
        {
            self.copied += line.len() as u64;
        }
        self.length += line.len() as u64;
        self.remember_state();
        // A change that was made during the write must not pass for ours.
        if let Some(state) = &mut self.state {
            state.length = self.length;
        }
        self.copy_more();
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Whether the file at the path is as this process left it.
    pub fn is_current(&self) -> bool {
        self.path.metadata().ok().map(FileState::from) == self.state
    }

    fn untouched_original(&self) -> Option<&File> {
        let now = self.original_state()?;
        let before = self.state?;
        if now.length != before.length || now.modified != before.modified {
            return None;
        }
        self.original.as_ref()
    }

    /// Copies the next piece. After a failure the next call tries again.
    pub fn copy_more(&mut self) {
        if self.copied < self.length
            && let Err(error) = self.copy_step()
        {
            tracing::debug!(%error, "the journal has no private copy yet");
        }
    }

    fn copy_step(&mut self) -> io::Result<()> {
        let Some(original) = &self.original else {
            return Ok(());
        };
        let missing = self.length - self.copied;
        // The copy must not be what fills the disk.
        let disk = fstatvfs(original)?;
        let free_bytes = disk.f_bavail.saturating_mul(disk.f_frsize);
        if free_bytes < 2 * missing {
            return Err(io::ErrorKind::StorageFull.into());
        }
        let copy = match &self.copy {
            Some(copy) => copy,
            None => {
                let copy = tempfile::tempfile_in(files::folder_of(&self.path))?;
                self.copy.insert(copy)
            }
        };
        let mut piece = vec![0; missing.min(BYTES_PER_STEP) as usize];
        original.read_exact_at(&mut piece, self.copied)?;
        copy.write_all_at(&piece, self.copied)?;
        if self.untouched_original().is_some() {
            self.copied += piece.len() as u64;
        }
        Ok(())
    }

    /// `None` if the journal was overwritten in place before the copy was complete.
    pub fn contents(&self) -> Option<Contents<'_>> {
        let file = match &self.copy {
            Some(copy) if self.copied == self.length => copy,
            _ => self.untouched_original()?,
        };
        Some(Contents {
            file,
            length: self.length,
        })
    }
}

/// The journal as this process knows it.
pub struct Contents<'a> {
    file: &'a File,
    length: u64,
}

impl Contents<'_> {
    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn compare(&self, path: &Path) -> io::Result<Comparison> {
        let found = match File::open(path) {
            Ok(file) => file,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Comparison::Prefix),
            Err(error) => return Err(error),
        };
        let found_length = found.metadata()?.len();
        let end = self.length.min(found_length);
        for offset in (0..end).step_by(BYTES_PER_READ as usize) {
            if read_piece(self.file, offset, end)? != read_piece(&found, offset, end)? {
                return Ok(Comparison::Different);
            }
        }
        if found_length < self.length {
            Ok(Comparison::Prefix)
        } else {
            Ok(Comparison::Complete)
        }
    }

    pub fn write_to(&self, target: &File) -> io::Result<()> {
        for offset in (0..self.length).step_by(BYTES_PER_READ as usize) {
            let piece = read_piece(self.file, offset, self.length)?;
            target.write_all_at(&piece, offset)?;
        }
        Ok(())
    }
}

/// Up to [`BYTES_PER_READ`] bytes from `offset`, and none past `end`.
fn read_piece(file: &File, offset: u64, end: u64) -> io::Result<Vec<u8>> {
    let mut piece = vec![0; BYTES_PER_READ.min(end - offset) as usize];
    file.read_exact_at(&mut piece, offset)?;
    Ok(piece)
}
