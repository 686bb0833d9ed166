//! Where the index keeps its rows: in sled, or in memory while no disk will take them.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Bound;
use std::path::Path;
use std::thread;
use std::time::Duration;

use sled::IVec;

use super::store::{IndexError, catch_panic};
use crate::base::files::MIB;

const CACHE_BYTES: u64 = 8 * MIB;
const SEGMENT_BYTES: usize = 256 * 1024;
const LOCK_TRIES: usize = 400;
const LOCK_RETRY_DELAY: Duration = Duration::from_millis(5);

/// Keys with their values, in the order of the keys.
pub type Scan<'a> = Box<dyn DoubleEndedIterator<Item = sled::Result<(IVec, IVec)>> + 'a>;

/// A row to write, or to remove if it has no value.
pub struct Change {
    pub key: Vec<u8>,
    pub value: Option<Vec<u8>>,
}

/// An ordered map of bytes to bytes.
pub enum Backend {
    Sled(sled::Db),
    Memory(BTreeMap<Vec<u8>, IVec>),
}

/// Turns a panic inside sled, which some damaged files cause, into one of its errors.
fn without_panic<T>(call: impl FnOnce() -> sled::Result<T>) -> sled::Result<T> {
    catch_panic(|| Ok(call()))
        .unwrap_or_else(|crash: IndexError| Err(sled::Error::ReportableBug(crash.to_string())))
}

/// sled reads the disk at each step of a scan, so each step may panic.
struct PanicFreeScan(sled::Iter);

impl Iterator for PanicFreeScan {
    type Item = sled::Result<(IVec, IVec)>;

    fn next(&mut self) -> Option<Self::Item> {
        without_panic(|| self.0.next().transpose()).transpose()
    }
}

impl DoubleEndedIterator for PanicFreeScan {
    fn next_back(&mut self) -> Option<Self::Item> {
        without_panic(|| self.0.next_back().transpose()).transpose()
    }
}

/// sled's own threads keep its lock for a moment after it is closed.
fn wait_for_unlock(path: &Path) {
    let Ok(file) = File::open(path.join("db")) else {
        return;
    };
    for _ in 0..LOCK_TRIES {
        if file.try_lock().is_ok() {
            return;
        }
        thread::sleep(LOCK_RETRY_DELAY);
    }
}

impl Backend {
    pub fn open(path: &Path) -> sled::Result<Self> {
        wait_for_unlock(path);
        let config = sled::Config::new()
            .cache_capacity(CACHE_BYTES)
            .flush_every_ms(None)
            .segment_size(SEGMENT_BYTES);
        config.path(path).open().map(Self::Sled)
    }

    pub fn get(&self, key: &[u8]) -> sled::Result<Option<IVec>> {
        match self {
            Self::Sled(db) => without_panic(|| db.get(key)),
            Self::Memory(rows) => Ok(rows.get(key).cloned()),
        }
    }

    pub fn scan(&self, start: Bound<Vec<u8>>, end: Bound<Vec<u8>>) -> Scan<'_> {
        match self {
            Self::Sled(db) => Box::new(PanicFreeScan(db.range((start, end)))),
            Self::Memory(rows) => {
                let range = rows.range((start, end));
                Box::new(range.map(|(key, value)| Ok((key[..].into(), value.clone()))))
            }
        }
    }

    /// Makes all of the changes or none.
    pub fn apply(&mut self, changes: Vec<Change>) -> sled::Result<()> {
        match self {
            Self::Sled(db) => apply_batch(db, changes),
            Self::Memory(rows) => {
                for Change { key, value } in changes {
                    match value {
                        Some(value) => rows.insert(key, value.into()),
                        None => rows.remove(&key),
                    };
                }
                Ok(())
            }
        }
    }
}

fn apply_batch(db: &sled::Db, changes: Vec<Change>) -> sled::Result<()> {
    let mut batch = sled::Batch::default();
    for Change { key, value } in changes {
        match value {
            Some(value) => batch.insert(key, value),
            None => batch.remove(key),
        }
    }
    without_panic(|| {
        db.apply_batch(batch)?;
        db.flush()?;
        Ok(())
    })
}
