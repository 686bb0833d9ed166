//! Which records the broker has, and which come next. The journal itself is the queue.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::{io, mem};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::base::files::{self, MIB};
use crate::records::journal::{Journal, Position, Reader};
use crate::records::{Event, Record};

const FILE_NAME: &str = "published.json";
const IN_FLIGHT: usize = 32;
/// A broker acknowledges before it saves, so its last few may have died with it.
const SENT_AGAIN: usize = 200;

#[derive(Serialize, Deserialize)]
struct Cursor {
    /// Another broker or topic gets every record from the first.
    destination: String,
    position: Position,
}

pub struct Outbox {
    journal: Journal,
    path: PathBuf,
    destination: String,
    /// After each of the last acknowledged records, the oldest first. Never empty.
    acknowledged: VecDeque<Position>,
    in_flight: VecDeque<Position>,
    read_to: Position,
    saved_offset: u64,
}

/// That a PIN was set is a record. Its hash is not.
pub fn payload(record: &Record, station: &str) -> Value {
    let event = |event: &Event| match event {
        Event::PinSet { name, .. } => json!({ "type": "pin_set", "name": name }),
        other => json!(other),
    };
    let events: Vec<Value> = record.events.iter().map(event).collect();
    json!({ "id": record.hash, "station": station, "seq": record.seq, "at": record.at, "by": record.by, "events": events })
}

impl Outbox {
    pub fn open(data: &Path, destination: String) -> Self {
        let (journal, path) = (Journal::in_folder(data), data.join(FILE_NAME));
        let cursor = files::read(&path, MIB)
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Cursor>(&bytes).ok());
        let valid = cursor
            .filter(|cursor| cursor.destination == destination && journal.holds(&cursor.position));
        let start = valid.map(|cursor| cursor.position).unwrap_or_default();
        let (acknowledged, saved_offset) = ([start.clone()].into(), start.offset);
        Self {
            journal,
            path,
            destination,
            acknowledged,
            in_flight: VecDeque::new(),
            read_to: start,
            saved_offset,
        }
    }

    /// For a connection that was lost.
    pub fn rewind(&mut self) {
        self.acknowledged.truncate(1);
        self.in_flight.clear();
        self.read_to = self.acknowledged.front().cloned().unwrap_or_default();
        self.save();
    }

    pub fn is_level_with(&self, stored: u64) -> bool {
        self.in_flight.is_empty() && self.read_to.seq >= stored
    }

    /// Only up to `stored`, because a line that is still being written may yet be taken back.
    pub fn next(&mut self, stored: u64) -> io::Result<Vec<Record>> {
        let mut records = Vec::new();
        if self.read_to.seq >= stored || self.in_flight.len() > IN_FLIGHT / 2 {
            return Ok(records);
        }
        let mut reader = Reader::open(&self.journal.path, self.read_to.clone())?;
        while reader.position.seq < stored
            && self.in_flight.len() < IN_FLIGHT
            && let Some(found) = reader.next_line()?
        {
            // A damaged line can hold several records, and is behind us only with its last.
            let before = mem::replace(&mut self.read_to, reader.position.clone());
            let after = |place: usize| {
                if place == found.records.len() {
                    self.read_to.clone()
                } else {
                    before.clone()
                }
            };
            self.in_flight.extend((1..=found.records.len()).map(after));
            records.extend(found.records);
        }
        Ok(records)
    }

    /// A broker acknowledges in the order in which it received.
    pub fn acknowledge(&mut self) {
        self.acknowledged.extend(self.in_flight.pop_front());
        self.acknowledged
            .drain(..self.acknowledged.len().saturating_sub(SENT_AGAIN + 1));
    }

    /// If this fails, records are only sent twice.
    pub fn save(&mut self) {
        if let Some(position) = self
            .acknowledged
            .back()
            .filter(|position| position.offset != self.saved_offset)
            .cloned()
        {
            self.saved_offset = position.offset;
            let cursor = Cursor {
                destination: self.destination.clone(),
                position,
            };
            let _ = files::write_with(&self.path, |file| Ok(serde_json::to_writer(file, &cursor)?));
        }
    }
}
