//! Where the index keeps its rows: in sled, or in memory while no disk will take them.

use std::collections::BTreeMap;
use std::fs::File;
use std::ops::Bound;
use std::path::Path;
use std::thread;
use std::time::Duration;

use sled::IVec;

use super::store::{IndexError, guarded};

const CACHE_BYTES: u64 = 8 * 1024 * 1024;
const SEGMENT_BYTES: usize = 256 * 1024;
const LOCK_TRIES: usize = 400;

pub type Scan<'a> = Box<dyn DoubleEndedIterator<Item = sled::Result<(IVec, IVec)>> + 'a>;

pub enum Rows {
    Sled(sled::Db),
    Memory(BTreeMap<Vec<u8>, IVec>),
}

/// Turns a panic inside sled, which some damaged files cause, into one of its errors.
fn without_panic<T>(call: impl FnOnce() -> sled::Result<T>) -> sled::Result<T> {
    guarded(|| Ok(call()))
        .unwrap_or_else(|crash: IndexError| Err(sled::Error::ReportableBug(crash.to_string())))
}

/// sled reads the disk at each step of a scan, so each step may panic.
struct GuardedScan(sled::Iter);

impl Iterator for GuardedScan {
    type Item = sled::Result<(IVec, IVec)>;

    fn next(&mut self) -> Option<Self::Item> {
        without_panic(|| self.0.next().transpose()).transpose()
    }
}

impl DoubleEndedIterator for GuardedScan {
    fn next_back(&mut self) -> Option<Self::Item> {
        without_panic(|| self.0.next_back().transpose()).transpose()
    }
}

impl Rows {
    pub fn open(path: &Path) -> sled::Result<Self> {
        // sled's own threads keep its lock for a moment after it is closed.
        if let Ok(file) = File::open(path.join("db")) {
            let _ = (0..LOCK_TRIES).find(|_| {
                file.try_lock()
                    .inspect_err(|_| thread::sleep(Duration::from_millis(5)))
                    .is_ok()
            });
        }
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

    pub fn scan(&self, range: (Bound<Vec<u8>>, Bound<Vec<u8>>)) -> Scan<'_> {
        match self {
            Self::Sled(db) => Box::new(GuardedScan(db.range(range))),
            Self::Memory(rows) => Box::new(
                rows.range(range)
                    .map(|(key, value)| Ok((key[..].into(), value.clone()))),
            ),
        }
    }

    /// All of the changes or none. `None` is a removal.
    pub fn apply(&mut self, changes: Vec<(Vec<u8>, Option<Vec<u8>>)>) -> sled::Result<()> {
        let mut batch = sled::Batch::default();
        for (key, value) in changes {
            match (&mut *self, value) {
                (Self::Sled(_), Some(value)) => batch.insert(key, value),
                (Self::Sled(_), None) => batch.remove(key),
                (Self::Memory(rows), Some(value)) => _ = rows.insert(key, value.into()),
                (Self::Memory(rows), None) => _ = rows.remove(&key),
            }
        }
        match self {
            Self::Sled(db) => {
                without_panic(|| db.apply_batch(batch).and_then(|()| db.flush().map(drop)))
            }
            Self::Memory(_) => Ok(()),
        }
    }
}
