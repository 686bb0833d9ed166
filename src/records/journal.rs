//! The append-only file that every other copy of the records is made from.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::mem;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Record;
use super::damage::Damage;
use super::error::RecordsError;
use crate::base::files::{self, MIB};

pub const FILE_NAME: &str = "journal.jsonl";
pub const MAX_LINE_BYTES: u64 = 16 * MIB;
const READ_BUFFER_BYTES: usize = 64 * 1024;

/// How far into the journal something has read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Position {
    /// The number of the last record.
    pub seq: u64,
    /// The hash of the last record.
    pub hash: String,
    pub lines: u64,
    /// In bytes.
    pub offset: u64,
}

/// The good records of one line, and what was wrong with it.
#[derive(Default)]
pub struct ParsedLine {
    pub records: Vec<Record>,
    pub damage: Vec<Damage>,
}

/// Reads a journal line by line, and checks the chain of hashes as it goes.
pub struct Reader<R> {
    source: R,
    pub position: Position,
    /// An unreadable line has been reported, and no record has come since.
    after_unreadable_line: bool,
    line: Vec<u8>,
}

impl Reader<Box<dyn BufRead + Send>> {
    /// A journal that does not exist yet reads as empty.
    pub fn open(path: &Path, position: Position) -> io::Result<Self> {
        let source: Box<dyn BufRead + Send> = match File::open(path) {
            Ok(mut file) => {
                file.seek(SeekFrom::Start(position.offset))?;
                Box::new(BufReader::with_capacity(READ_BUFFER_BYTES, file))
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => Box::new(io::empty()),
            Err(error) => return Err(error),
        };
        Ok(Self::new(source, position))
    }
}

impl<R: BufRead> Reader<R> {
    pub fn new(source: R, position: Position) -> Self {
        Self {
            source,
            position,
            after_unreadable_line: false,
            line: Vec::new(),
        }
    }

    /// `None` at the end. A last line with no line end was never confirmed, and is not read.
    pub fn next_line(&mut self) -> io::Result<Option<ParsedLine>> {
        self.line.clear();
        let mut limited = self.source.by_ref().take(MAX_LINE_BYTES);
        let length = limited.read_until(b'\n', &mut self.line)? as u64;
        if !self.line.ends_with(b"\n") && length < MAX_LINE_BYTES {
            return Ok(None);
        }
        self.position.offset += length;
        self.position.lines += 1;
        let mut parsed = ParsedLine::default();
        match Record::unseal(&self.line) {
            Some(record) => self.add_record(record, &mut parsed),
            None => self.salvage_line(&mut parsed),
        }
        Ok(Some(parsed))
    }

    fn salvage_line(&mut self, parsed: &mut ParsedLine) {
        let is_blank = self.line.trim_ascii().is_empty();
        // A run of unreadable lines is reported once.
        if !is_blank && !self.after_unreadable_line {
            self.after_unreadable_line = true;
            parsed.damage.push(Damage::Unreadable {
                line: self.position.lines,
                expected_seq: self.position.seq + 1,
            });
        }
        for record in Record::salvage(&self.line) {
            self.add_record(record, parsed);
        }
    }

    /// Checks that the record continues the chain, and moves the position to it.
    fn add_record(&mut self, record: Record, parsed: &mut ParsedLine) {
        let line = self.position.lines;
        let seq = record.seq;
        let expected = self.position.seq + 1;
        let after_unreadable_line = mem::take(&mut self.after_unreadable_line);
        if seq < expected {
            // A line that was copied twice must not count twice.
            parsed.damage.push(Damage::BrokenChain { line, seq });
            return;
        }
        let gap_is_reported = after_unreadable_line && seq == expected + 1;
        if seq > expected && !gap_is_reported {
            parsed.damage.push(Damage::Missing {
                line,
                first_seq: expected,
                last_seq: seq - 1,
            });
        } else if seq == expected && record.prev != self.position.hash {
            parsed.damage.push(Damage::BrokenChain { line, seq });
        }
        self.position.seq = seq;
        self.position.hash.clone_from(&record.hash);
        parsed.records.push(record);
    }
}

/// The journal file, for appending to. It is opened with the first line.
pub struct Journal {
    pub path: PathBuf,
    file: Option<File>,
    /// Whether each line is synced to the disk. Off only for sample records that are made in bulk.
    pub syncs: bool,
}

impl Journal {
    pub fn in_folder(folder: &Path) -> Self {
        Self {
            path: folder.join(FILE_NAME),
            file: None,
            syncs: true,
        }
    }

    pub fn folder(&self) -> &Path {
        files::folder_of(&self.path)
    }

    /// In bytes.
    pub fn length(&self) -> u64 {
        self.path.metadata().map_or(0, |metadata| metadata.len())
    }

    /// Whether the line that ends at the position is the record that the position names.
    pub fn holds(&self, position: &Position) -> bool {
        if position.offset == 0 {
            return true;
        }
        let expected = Record::line_ending(&position.hash);
        let Some(start) = position.offset.checked_sub(expected.len() as u64) else {
            return false;
        };
        let Ok(file) = File::open(&self.path) else {
            return false;
        };
        let mut found = vec![0; expected.len()];
        file.read_exact_at(&mut found, start).is_ok() && found == expected
    }

    /// Repairs what lies past `end`, where the last whole line ends.
    ///
    /// A whole record gets its line end. Anything else is moved to another file, whose path is returned.
    pub fn repair_tail(&mut self, end: u64) -> Result<Option<PathBuf>, RecordsError> {
        if self.length() <= end {
            return Ok(None);
        }
        let mut file = OpenOptions::new().read(true).write(true).open(&self.path)?;
        let mut tail = Vec::new();
        file.seek(SeekFrom::Start(end))?;
        file.read_to_end(&mut tail)?;
        if !Record::salvage(&tail).is_empty() {
            file.write_all(b"\n")?;
            file.sync_data()?;
            return Ok(None);
        }
        let aside = files::unused_name(&self.path.with_extension("torn"));
        files::write(&aside, &tail).map_err(|problem| RecordsError::Disk(problem.into()))?;
        file.set_len(end)?;
        file.sync_data()?;
        Ok(Some(aside))
    }

    /// The line is on the disk when this returns. If it fails, the journal ends at `end` as before.
    pub fn append(&mut self, line: &[u8], end: u64) -> Result<(), RecordsError> {
        let mut file = match self.file.take() {
            Some(file) => file,
            None => self.open_at(end)?,
        };
        if let Err(error) = self.write_line(&mut file, line) {
            let _ = file.set_len(end);
            return Err(error.into());
        }
        self.file = Some(file);
        Ok(())
    }

    fn write_line(&self, file: &mut File, line: &[u8]) -> io::Result<()> {
        file.write_all(line)?;
        if self.syncs {
            file.sync_data()?;
        }
        Ok(())
    }

    fn open_at(&mut self, end: u64) -> Result<File, RecordsError> {
        self.repair_tail(end)?;
        if self.length() != end {
            return Err(RecordsError::JournalChanged);
        }
        let file = OpenOptions::new()
            .create(true)
            .append(true)
            .open(&self.path)?;
        files::sync_folder(self.folder())?;
        Ok(file)
    }

    /// The next line goes to whatever file is at the path by then.
    pub fn close(&mut self) {
        self.file = None;
    }

    pub fn sync(&self) -> io::Result<()> {
        File::open(&self.path)?.sync_all()?;
        files::sync_folder(self.folder())
    }
}
