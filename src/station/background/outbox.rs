//! Which records the broker has, and which come next. The journal itself is the queue.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::{io, mem};

use serde::{Deserialize, Serialize};

use crate::base::files::{self, MIB};
use crate::records::Record;
use crate::records::journal::{Journal, Position, Reader};

const FILE_NAME: &str = "published.json";
const MAX_IN_FLIGHT: usize = 32;
/// A broker acknowledges before it saves, so its last few may have been lost with it.
const RESENT_AFTER_RECONNECT: usize = 200;

/// How far the broker has acknowledged, as it is kept between runs.
#[derive(Serialize, Deserialize)]
struct Cursor {
    /// Another broker or topic gets every record from the first.
    destination: String,
    position: Position,
}

impl Cursor {
    fn read(path: &Path) -> Option<Self> {
        let bytes = files::read(path, MIB).ok()?;
        serde_json::from_slice(&bytes).ok()
    }
}

/// A reader of the journal that gives each record until the broker has acknowledged it.
pub struct Outbox {
    journal: Journal,
    cursor_path: PathBuf,
    destination: String,
    /// The position after each of the last acknowledged records, the oldest first. Never empty.
    acknowledged: VecDeque<Position>,
    /// The same for those that are sent and not acknowledged.
    in_flight: VecDeque<Position>,
    read_to: Position,
    saved_offset: u64,
}

impl Outbox {
    pub fn open(data: &Path, destination: String) -> Self {
        let journal = Journal::in_folder(data);
        let cursor_path = data.join(FILE_NAME);
        let start = match Cursor::read(&cursor_path) {
            Some(cursor)
                if cursor.destination == destination && journal.holds(&cursor.position) =>
            {
                cursor.position
            }
            _ => Position::default(),
        };
        Self {
            journal,
            cursor_path,
            destination,
            acknowledged: VecDeque::from([start.clone()]),
            in_flight: VecDeque::new(),
            saved_offset: start.offset,
            read_to: start,
        }
    }

    /// For a connection that was lost.
    pub fn rewind(&mut self) {
        self.acknowledged.truncate(1);
        self.in_flight.clear();
        self.read_to = self.acknowledged.front().cloned().unwrap_or_default();
        self.save();
    }

    /// Whether the broker has acknowledged every record up to this one.
    pub fn is_delivered_to(&self, last_seq: u64) -> bool {
        self.in_flight.is_empty() && self.read_to.seq >= last_seq
    }

    /// Only up to `last_seq`, because a line that is still being written may yet be taken back.
    pub fn next_batch(&mut self, last_seq: u64) -> io::Result<Vec<Record>> {
        let mut records = Vec::new();
        if self.read_to.seq >= last_seq || self.in_flight.len() > MAX_IN_FLIGHT / 2 {
            return Ok(records);
        }
        let mut reader = Reader::open(&self.journal.path, self.read_to.clone())?;
        while reader.position.seq < last_seq
            && self.in_flight.len() < MAX_IN_FLIGHT
            && let Some(line) = reader.next_line()?
        {
            let line_start = mem::replace(&mut self.read_to, reader.position.clone());
            // A damaged line can hold several records, and is delivered only with its last.
            for _ in 1..line.records.len() {
                self.in_flight.push_back(line_start.clone());
            }
            if !line.records.is_empty() {
                self.in_flight.push_back(self.read_to.clone());
            }
            records.extend(line.records);
        }
        Ok(records)
    }

    /// A broker acknowledges in the order in which it received.
    pub fn acknowledge(&mut self) {
        if let Some(position) = self.in_flight.pop_front() {
            self.acknowledged.push_back(position);
        }
        if self.acknowledged.len() > RESENT_AFTER_RECONNECT + 1 {
            self.acknowledged.pop_front();
        }
    }

    /// If this fails, records are only sent twice.
    pub fn save(&mut self) {
        let Some(position) = self.acknowledged.back() else {
            return;
        };
        if position.offset == self.saved_offset {
            return;
        }
        self.saved_offset = position.offset;
        let cursor = Cursor {
            destination: self.destination.clone(),
            position: position.clone(),
        };
        let _ = files::write_with(&self.cursor_path, |file| {
            Ok(serde_json::to_writer(file, &cursor)?)
        });
    }
}
