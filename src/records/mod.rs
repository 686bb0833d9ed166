//! Every change goes first to a hash-chained journal, then to an index in sled that answers the queries.

pub mod backup;
pub mod curves;
pub mod daily;
pub mod destination;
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
pub mod machines;
mod mirror;
mod open_items;
mod projection;
pub mod query;
mod recovery;
mod rows;
pub mod store;
mod table;
pub mod tables;
#[cfg(test)]
mod tests;
pub mod verify;

use std::mem;

pub use self::event::Event;
pub use self::folder::Folder;
pub use self::index::Progress;
use self::journal::{Damage, Journal, Position};
pub use self::line::Record;
pub use self::listing::Scope;
use self::mirror::Mirror;
pub use self::open_items::{OpenItems, OpenRun};
use self::store::{Store, guarded};
use crate::base::clock::Stamp;
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;

/// Damage beyond the first few places is counted and not listed.
const DAMAGE_LISTED: usize = 3;

pub struct Records {
    pub store: Store,
    pub journal: Journal,
    mirror: Mirror,
    /// The index belongs to a folder or a journal that has been replaced, or a rebuild has failed.
    index_is_stale: bool,
    /// Last, so that the lock is held until the index is closed.
    pub folder: Folder,
    highest_seq: u64,
    /// Found, and not yet written down as a record of its own.
    pub unrecorded_damage: Option<Text>,
    /// What had to be mended, with nothing lost.
    pub repairs: Vec<Text>,
}

fn describe(damage: &[Damage]) -> Option<Text> {
    let mut parts: Vec<Text> = damage
        .iter()
        .take(DAMAGE_LISTED)
        .map(Damage::describe)
        .collect();
    if damage.len() > DAMAGE_LISTED {
        parts.push(msg!(
            "records.more_damage",
            n = damage.len() - DAMAGE_LISTED
        ));
    }
    (!parts.is_empty()).then(|| Text::join(&parts, " "))
}

impl Records {
    pub fn open(folder: Folder, progress: Progress<'_>) -> Result<Self, Problem> {
        let journal = Journal::in_folder(&folder.path);
        let mut opened =
            index::open(&journal, progress).map_err(|failure| failure.problem(&journal))?;
        let mut repairs = Vec::new();
        let mut journal = journal;
        match journal.mend_tail(opened.store.summary.position.offset) {
            Ok(Some(aside)) => repairs.push(msg!("records.torn", path = aside.display())),
            Ok(None) => {
                let late = guarded(|| index::catch_up(&mut opened.store, &journal, progress));
                opened
                    .damage
                    .extend(late.map_err(|failure| failure.problem(&journal))?);
            }
            Err(error) => tracing::warn!(%error, "the journal's last line could not be mended"),
        }
        let holds = opened.store.summary.position.seq;
        opened
            .damage
            .retain(|damage| !matches!(damage, Damage::Shortened { held, .. } if *held <= holds));
        if let Some(why) = opened.rebuilt.filter(|_| holds > 0) {
            repairs.push(msg!("records.rebuilt", why = why));
        }
        Ok(Self {
            mirror: Mirror::new(&journal.path, opened.store.summary.position.offset),
            index_is_stale: false,
            store: opened.store,
            journal,
            folder,
            highest_seq: opened.highest_seq,
            unrecorded_damage: describe(&opened.damage),
            repairs,
        })
    }

    pub fn position(&self) -> &Position {
        &self.store.summary.position
    }

    pub fn rebuild(&mut self, why: String, progress: Progress<'_>) -> Result<(), Problem> {
        self.recover_files()?;
        let seen = self.position().clone();
        let notice = msg!("records.rebuilt", why = why);
        self.index_is_stale = true;
        let rebuilt = Store::open(None)
            .map_err(index::Failure::from)
            .and_then(|empty| {
                let old = mem::replace(&mut self.store, empty);
                let _ = guarded(|| {
                    drop(old);
                    Ok::<_, store::IndexError>(())
                });
                index::rebuild(&self.journal, &seen, why, progress)
            });
        let opened = rebuilt.map_err(|failure| failure.problem(&self.journal))?;
        self.unrecorded_damage = describe(&opened.damage).or(self.unrecorded_damage.take());
        self.highest_seq = self.highest_seq.max(opened.highest_seq);
        self.store = opened.store;
        self.index_is_stale = false;
        self.repairs.push(notice);
        if self.mirror.length() != self.position().offset {
            self.mirror = Mirror::new(&self.journal.path, self.position().offset);
        }
        Ok(())
    }

    /// The events are on the disk when this returns `Ok`, and nowhere when it does not, unless the journal was
    /// replaced during the write and cannot be written back yet.
    pub fn append(&mut self, stamp: Stamp, events: Vec<Event>) -> Result<(), Problem> {
        let judged_at = self.position().clone();
        self.recover()?;
        // The events were decided without the records that have just turned up.
        if *self.position() != judged_at {
            return Err(Problem::new(
                &self.journal.path,
                None,
                msg!("records.changed"),
            ));
        }
        let (record, position) = self.write(judged_at, stamp, events)?;
        let applied = guarded(|| {
            projection::apply(&mut self.store, &record)?;
            self.store.commit(&position)
        });
        if let Err(broken) = applied
            && let Err(problem) = self.rebuild(broken.to_string(), &mut |_| ())
        {
            tracing::error!(%problem, "the record is stored, but the index lacks it");
        }
        // The line may have gone into a file that was being replaced.
        self.recover_files()
    }

    fn write(
        &mut self,
        before: Position,
        stamp: Stamp,
        events: Vec<Event>,
    ) -> Result<(Record, Position), Problem> {
        self.folder.prepare()?;
        let seq = before.seq.max(self.highest_seq) + 1;
        let mut record = Record {
            seq,
            at: stamp.at,
            by: stamp.by,
            prev: before.hash,
            events,
            hash: String::new(),
        };
        let path = self.journal.path.clone();
        let line = record
            .seal()
            .map_err(|error| files::failed(&path)(error.into()))?;
        if line.len() as u64 >= journal::MAX_LINE_BYTES {
            return Err(Problem::new(
                &path,
                None,
                msg!("file.too_large", n = journal::MAX_LINE_BYTES / files::MIB),
            ));
        }
        if let Err(error) = self.journal.append(&line, before.offset) {
            // Taking the line back is no change from outside.
            if self.journal.length() == before.offset {
                self.mirror.note_state();
            }
            return Err(files::failed(&path)(error));
        }
        self.mirror.note_appended(&line);
        let position = Position {
            seq,
            hash: record.hash.clone(),
            lines: before.lines + 1,
            offset: before.offset + line.len() as u64,
        };
        Ok((record, position))
    }
}
