//! Every change goes first to a hash-chained journal, then to an index in sled that answers the queries.

mod backend;
pub mod backup;
pub mod curves;
pub mod daily;
mod damage;
pub mod destination;
mod dues;
mod error;
mod event;
#[cfg(test)]
mod fixture_tests;
pub mod folder;
pub mod history;
pub mod identity;
mod index;
pub mod journal;
mod line;
pub mod listing;
mod lock;
pub mod machines;
mod mirror;
mod open_items;
mod open_run;
mod projection;
pub mod query;
mod recovery;
pub mod store;
mod table;
pub mod tables;
mod tags;
#[cfg(test)]
mod tests;
pub mod verify;

use std::mem;

use self::damage::Damage;
use self::error::RecordsError;
pub use self::event::Event;
pub use self::folder::Folder;
pub use self::index::Progress;
use self::journal::{Journal, MAX_LINE_BYTES, Position};
pub use self::line::Record;
pub use self::listing::Scope;
use self::mirror::Mirror;
pub use self::open_items::OpenItems;
pub use self::open_run::OpenRun;
use self::store::{Store, catch_panic};
use crate::base::clock::Stamp;
use crate::base::files::{FileError, Problem};
use crate::base::i18n::Text;

/// A shop's open records: the journal, its index, and the lock on their folder.
pub struct Records {
    pub store: Store,
    pub journal: Journal,
    mirror: Mirror,
    /// The index belongs to a folder or a journal that has been replaced, or a rebuild has failed.
    index_is_stale: bool,
    /// After `store`, so that the lock is held until the index is closed.
    pub folder: Folder,
    /// The furthest record that any index has seen, whose number must not be used again.
    highest_seq: u64,
    /// Found, and not yet stored as a record of its own.
    pub unrecorded_damage: Option<Text>,
    /// What had to be repaired, with nothing lost.
    pub repairs: Vec<Text>,
}

impl Records {
    /// Repairs what a crash has left, and brings the index up to date.
    pub fn open(folder: Folder, progress: Progress<'_>) -> Result<Self, Problem> {
        let mut journal = Journal::in_folder(&folder.path);
        let opened = index::open(&journal, progress).map_err(|error| error.at(&journal))?;
        let mut store = opened.store;
        let mut damage = opened.damage;
        let mut repairs = Vec::new();
        match journal.repair_tail(store.summary.position.offset) {
            Ok(Some(aside)) => repairs.push(msg!("records.torn", path = aside.display())),
            Ok(None) => {
                // The last line may have just been given its line end.
                let replayed = catch_panic(|| index::catch_up(&mut store, &journal, progress));
                damage.extend(replayed.map_err(|error| error.at(&journal))?);
            }
            Err(error) => tracing::warn!(?error, "the journal's last line could not be repaired"),
        }
        let position = &store.summary.position;
        // That line may be the record that seemed to be lost.
        damage.retain(|damage| match damage {
            Damage::Shortened { indexed_seq, .. } => *indexed_seq > position.seq,
            _ => true,
        });
        if let Some(reason) = opened.rebuild_reason
            && position.seq > 0
        {
            repairs.push(msg!("records.rebuilt", why = reason));
        }
        Ok(Self {
            mirror: Mirror::new(&journal.path, position.offset),
            index_is_stale: false,
            store,
            journal,
            folder,
            highest_seq: opened.highest_seq,
            unrecorded_damage: damage::summarise(&damage),
            repairs,
        })
    }

    /// How far into the journal the index has come.
    pub fn position(&self) -> &Position {
        &self.store.summary.position
    }

    /// Throws the index away, and makes it again from the journal.
    pub fn rebuild(&mut self, reason: String, progress: Progress<'_>) -> Result<(), Problem> {
        self.recover_files()?;
        let indexed = self.position().clone();
        let notice = msg!("records.rebuilt", why = reason);
        self.index_is_stale = true;
        mem::replace(&mut self.store, Store::in_memory()).close();
        let rebuilt = index::rebuild(&self.journal, &indexed, reason, progress)
            .map_err(|error| error.at(&self.journal))?;
        if let Some(damage) = damage::summarise(&rebuilt.damage) {
            self.unrecorded_damage = Some(damage);
        }
        self.highest_seq = self.highest_seq.max(rebuilt.highest_seq);
        self.store = rebuilt.store;
        self.index_is_stale = false;
        self.repairs.push(notice);
        if self.mirror.length() != self.position().offset {
            self.mirror = Mirror::new(&self.journal.path, self.position().offset);
        }
        Ok(())
    }

    /// Stores the events as one record.
    ///
    /// They are on the disk when this returns `Ok`. After an error they are nowhere, unless the
    /// journal was replaced during the write and cannot be written back yet.
    pub fn append(&mut self, stamp: Stamp, events: Vec<Event>) -> Result<(), Problem> {
        let before = self.position().clone();
        self.recover()?;
        if *self.position() != before {
            // The events were decided without the records that have just turned up.
            return Err(RecordsError::JournalChanged.at(&self.journal.path));
        }
        let mut record = Record {
            seq: before.seq.max(self.highest_seq) + 1,
            at: stamp.at,
            by: stamp.by,
            prev: before.hash.clone(),
            events,
            hash: String::new(),
        };
        let after = self.write_to_journal(&mut record, &before)?;
        self.write_to_index(&record, &after);
        // The line may have gone into a file that was being replaced.
        self.recover_files()
    }

    /// Gives the position after the record.
    fn write_to_journal(
        &mut self,
        record: &mut Record,
        before: &Position,
    ) -> Result<Position, Problem> {
        self.folder.prepare()?;
        let line = record
            .seal()
            .map_err(error::disk_failure(&self.journal.path))?;
        if line.len() as u64 >= MAX_LINE_BYTES {
            let cause = FileError::TooLarge {
                max_bytes: MAX_LINE_BYTES,
            };
            return Err(Problem::new(&self.journal.path, None, cause));
        }
        if let Err(error) = self.journal.append(&line, before.offset) {
            // Cutting off the failed line must not be taken for a change from outside.
            if self.journal.length() == before.offset {
                self.mirror.remember_state();
            }
            return Err(error.at(&self.journal.path));
        }
        self.mirror.append(&line);
        Ok(Position {
            seq: record.seq,
            hash: record.hash.clone(),
            lines: before.lines + 1,
            offset: before.offset + line.len() as u64,
        })
    }

    /// The record is safe in the journal by now, so a failure here is only logged.
    fn write_to_index(&mut self, record: &Record, after: &Position) {
        let applied = catch_panic(|| {
            projection::apply(&mut self.store, record)?;
            self.store.commit(after)
        });
        if let Err(error) = applied
            && let Err(problem) = self.rebuild(error.to_string(), &mut |_| ())
        {
            tracing::error!(%problem, "the record is stored, but the index lacks it");
        }
    }
}
