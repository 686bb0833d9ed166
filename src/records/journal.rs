//! The append-only file that every other copy of the records is made from.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::mem;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Record;
use crate::base::files::{self, MIB};
use crate::base::i18n::Text;

pub const FILE_NAME: &str = "journal.jsonl";
pub const MAX_LINE_BYTES: u64 = 16 * MIB;

/// How far into the journal something has read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Position {
    pub seq: u64,
    pub hash: String,
    pub lines: u64,
    pub offset: u64,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Damage {
    Unreadable {
        line: u64,
        after: u64,
    },
    Missing {
        line: u64,
        first: u64,
        last: u64,
    },
    BrokenChain {
        line: u64,
        seq: u64,
    },
    /// The index has seen records that the journal no longer holds.
    Shortened {
        holds: u64,
        held: u64,
    },
}

impl Damage {
    pub fn describe(&self) -> Text {
        match self {
            Self::Unreadable { line, after } => {
                msg!(
                    "records.unreadable",
                    file = FILE_NAME,
                    line = line,
                    seq = after + 1
                )
            }
            Self::Missing { line, first, last } => {
                msg!(
                    "records.missing",
                    file = FILE_NAME,
                    line = line,
                    first = first,
                    last = last
                )
            }
            Self::BrokenChain { line, seq } => {
                msg!(
                    "records.broken_chain",
                    file = FILE_NAME,
                    line = line,
                    seq = seq
                )
            }
            Self::Shortened { holds, held } => {
                msg!(
                    "records.shortened",
                    file = FILE_NAME,
                    holds = holds,
                    held = held
                )
            }
        }
    }
}

/// The good records of one line, and what was wrong with it.
#[derive(Default)]
pub struct Found {
    pub records: Vec<Record>,
    pub damage: Vec<Damage>,
}

pub struct Reader<R> {
    source: R,
    pub position: Position,
    after_damage: bool,
    line: Vec<u8>,
}

impl Reader<Box<dyn BufRead + Send>> {
    pub fn open(path: &Path, position: Position) -> io::Result<Self> {
        let source: Box<dyn BufRead + Send> = match File::open(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Box::new(io::empty()),
            file => {
                let mut file = file?;
                file.seek(SeekFrom::Start(position.offset))?;
                Box::new(BufReader::with_capacity(1 << 16, file))
            }
        };
        Ok(Self::new(source, position))
    }
}

impl<R: BufRead> Reader<R> {
    pub fn new(source: R, position: Position) -> Self {
        Self {
            source,
            position,
            after_damage: false,
            line: Vec::new(),
        }
    }

    /// Nothing at the end. A last line with no line end was never confirmed, and is not read.
    pub fn next_line(&mut self) -> io::Result<Option<Found>> {
        self.line.clear();
        let length = (&mut self.source)
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut self.line)? as u64;
        if !self.line.ends_with(b"\n") && length < MAX_LINE_BYTES {
            return Ok(None);
        }
        self.position.offset += length;
        self.position.lines += 1;
        let mut found = Found::default();
        let records = Record::unseal(&self.line)
            .map(|record| vec![record])
            .unwrap_or_else(|| {
                if !self.line.trim_ascii().is_empty() && !mem::replace(&mut self.after_damage, true)
                {
                    found.damage.push(Damage::Unreadable {
                        line: self.position.lines,
                        after: self.position.seq,
                    });
                }
                Record::salvage(&self.line)
            });
        records
            .into_iter()
            .for_each(|record| self.follow(record, &mut found));
        Ok(Some(found))
    }

    fn follow(&mut self, record: Record, found: &mut Found) {
        let (line, seq, expected) = (self.position.lines, record.seq, self.position.seq + 1);
        let explained = mem::take(&mut self.after_damage);
        if seq > expected && !(explained && seq == expected + 1) {
            found.damage.push(Damage::Missing {
                line,
                first: expected,
                last: seq - 1,
            });
        } else if seq < expected || (seq == expected && record.prev != self.position.hash) {
            found.damage.push(Damage::BrokenChain { line, seq });
        }
        // A line that was copied twice must not count twice.
        if seq >= expected {
            self.position.seq = seq;
            self.position.hash.clone_from(&record.hash);
            found.records.push(record);
        }
    }
}

pub struct Journal {
    pub path: PathBuf,
    file: Option<File>,
    /// Off only for records that are made up in bulk.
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

    pub fn length(&self) -> u64 {
        self.path.metadata().map_or(0, |found| found.len())
    }

    /// Whether the line that ends at the position is the record that the position names.
    pub fn holds(&self, position: &Position) -> bool {
        let ending = format!("{}\"}}\n", position.hash);
        let mut bytes = vec![0; ending.len()];
        let mut read = |start: u64| {
            File::open(&self.path)
                .and_then(|file| file.read_exact_at(&mut bytes, start))
                .is_ok()
        };
        position.offset == 0
            || (position
                .offset
                .checked_sub(ending.len() as u64)
                .is_some_and(&mut read)
                && bytes == ending.as_bytes())
    }

    /// Deals with what lies past the last whole line. Gives the file to which a torn line was moved.
    pub fn mend_tail(&mut self, end: u64) -> io::Result<Option<PathBuf>> {
        if self.length() <= end {
            return Ok(None);
        }
        let mut file = OpenOptions::new().read(true).write(true).open(&self.path)?;
        let mut tail = Vec::new();
        file.seek(SeekFrom::Start(end))?;
        file.read_to_end(&mut tail)?;
        if !Record::salvage(&tail).is_empty() {
            file.write_all(b"\n")?;
            return file.sync_data().map(|()| None);
        }
        let aside = files::unused_name(&self.path.with_extension("torn"));
        files::write(&aside, &tail).map_err(|problem| io::Error::other(problem.to_string()))?;
        file.set_len(end)?;
        file.sync_data().map(|()| Some(aside))
    }

    /// The line is on the disk when this returns. If it fails, the journal ends at `end` as before.
    pub fn append(&mut self, line: &[u8], end: u64) -> io::Result<()> {
        let mut file = match self.file.take() {
            Some(file) => file,
            None => self.open_at(end)?,
        };
        let written = file
            .write_all(line)
            .and_then(|()| if self.syncs { file.sync_data() } else { Ok(()) });
        match written {
            Ok(()) => self.file = Some(file),
            Err(_) => drop(file.set_len(end)),
        }
        written
    }

    fn open_at(&mut self, end: u64) -> io::Result<File> {
        self.mend_tail(end)?;
        if self.length() != end {
            return Err(io::Error::other(t!("records.changed")));
        }
        let file = OpenOptions::new()
            .create(true)
            .append(true)
            .open(&self.path)?;
        files::sync_folder(files::folder_of(&self.path))?;
        Ok(file)
    }

    /// The next line goes to whatever file is at the path by then.
    pub fn close(&mut self) {
        self.file = None;
    }

    pub fn sync(&self) -> io::Result<()> {
        File::open(&self.path)?.sync_all()?;
        files::sync_folder(files::folder_of(&self.path))
    }
}
