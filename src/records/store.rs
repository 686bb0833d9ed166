//! sled, with a running digest of its rows, because it can open with some of them missing.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Bound;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sled::IVec;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::backend::{Backend, Change, Scan};
use super::journal::Position;
use crate::base::i18n::Text;
use crate::base::logging;

/// Raised whenever the tables change. An index of another layout is rebuilt from the journal.
const LAYOUT: u32 = 5;
const SUMMARY_KEY: &[u8] = &[0];

/// The index cannot be trusted, and must be rebuilt.
#[derive(Debug, thiserror::Error)]
pub enum IndexError {
    #[error("{0}")]
    Sled(#[from] sled::Error),
    #[error("unreadable row: {0}")]
    Row(#[from] serde_json::Error),
    #[error("rows are missing or changed")]
    Digest,
    #[error("it has the layout of another release")]
    Layout,
    #[error("it stopped in the middle of its work")]
    Crashed,
}

impl IndexError {
    pub fn describe(&self) -> Text {
        msg!("records.index_broken", why = self)
    }
}

pub type IndexResult<T> = Result<T, IndexError>;

/// Turns a panic into an error, because sled panics on some damaged files.
pub fn catch_panic<T, E: From<IndexError>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    match logging::expecting_panic(|| catch_unwind(AssertUnwindSafe(work))) {
        Ok(result) => result,
        Err(_) => Err(IndexError::Crashed.into()),
    }
}

/// A sum of the rows' hashes, which is the same in whatever order the rows came.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Digest {
    pub rows: u64,
    sum: u64,
}

impl Digest {
    fn hash(key: &[u8], value: &[u8]) -> u64 {
        xxh3_64_with_seed(value, xxh3_64(key))
    }

    fn add(&mut self, key: &[u8], value: &[u8]) {
        self.sum = self.sum.wrapping_add(Self::hash(key, value));
        self.rows = self.rows.wrapping_add(1);
    }

    fn replace(&mut self, key: &[u8], old: Option<&[u8]>, new: Option<&[u8]>) {
        if let Some(old) = old {
            self.sum = self.sum.wrapping_sub(Self::hash(key, old));
            self.rows = self.rows.wrapping_sub(1);
        }
        if let Some(new) = new {
            self.add(key, new);
        }
    }
}

/// The one row that describes all the others.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Summary {
    layout: u32,
    pub position: Position,
    pub digest: Digest,
}

impl Summary {
    fn empty() -> Self {
        Self {
            layout: LAYOUT,
            ..Self::default()
        }
    }
}

/// A comparison of the rows with their digest, made a piece at a time.
struct Audit {
    last_key: Vec<u8>,
    /// Of the rows up to `last_key`.
    digest: Digest,
}

impl Audit {
    fn new() -> Self {
        Self {
            last_key: SUMMARY_KEY.to_vec(),
            digest: Digest::default(),
        }
    }
}

/// The rows of the index, as bytes. Changes are held back until they are committed together.
pub struct Store {
    backend: Backend,
    pub summary: Summary,
    /// Changes since the last commit. `None` is a removal.
    pending: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    audit: Option<Audit>,
}

impl Store {
    pub fn open(path: &Path) -> IndexResult<Self> {
        let backend = Backend::open(path)?;
        let summary = match backend.get(SUMMARY_KEY)? {
            Some(row) => serde_json::from_slice(&row)?,
            None => Summary::empty(),
        };
        if summary.layout != LAYOUT {
            return Err(IndexError::Layout);
        }
        Ok(Self::new(backend, summary))
    }

    pub fn in_memory() -> Self {
        Self::new(Backend::Memory(BTreeMap::new()), Summary::empty())
    }

    fn new(backend: Backend, summary: Summary) -> Self {
        Self {
            backend,
            summary,
            pending: BTreeMap::new(),
            audit: Some(Audit::new()),
        }
    }

    /// Drops a store that may be damaged enough for sled to panic.
    pub fn close(self) {
        let _: IndexResult<()> = catch_panic(|| {
            drop(self);
            Ok(())
        });
    }

    pub fn get(&self, key: &[u8]) -> IndexResult<Option<IVec>> {
        match self.pending.get(key) {
            Some(value) => Ok(value.as_deref().map(IVec::from)),
            None => Ok(self.backend.get(key)?),
        }
    }

    pub fn insert(&mut self, key: Vec<u8>, value: Vec<u8>) {
        self.pending.insert(key, Some(value));
    }

    pub fn remove(&mut self, key: Vec<u8>) {
        self.pending.insert(key, None);
    }

    /// The committed rows from `first` up to `end`, read as they are asked for.
    pub fn scan(&self, first: Vec<u8>, end: Vec<u8>) -> Scan<'_> {
        // A range that runs backwards would panic.
        let end = end.max(first.clone());
        self.backend
            .scan(Bound::Included(first), Bound::Excluded(end))
    }

    /// As [`Self::scan`], with the pending changes applied, and read all at once.
    pub fn values(&self, first: Vec<u8>, end: Vec<u8>) -> IndexResult<Vec<IVec>> {
        let committed = self.scan(first.clone(), end.clone());
        let mut rows = committed.collect::<Result<BTreeMap<_, _>, _>>()?;
        for (key, value) in self.pending.range(first..end) {
            match value {
                Some(value) => rows.insert(key[..].into(), value[..].into()),
                None => rows.remove(&key[..]),
            };
        }
        Ok(rows.into_values().collect())
    }

    pub fn pending_rows(&self) -> usize {
        self.pending.len()
    }

    /// The rows and the position go in together, so that a crash leaves neither without the other.
    pub fn commit(&mut self, position: &Position) -> IndexResult<()> {
        let mut changes = Vec::with_capacity(self.pending.len() + 1);
        for (key, value) in mem::take(&mut self.pending) {
            let stored = self.backend.get(&key)?;
            let old = stored.as_deref();
            let new = value.as_deref();
            if old == new {
                continue;
            }
            self.summary.digest.replace(&key, old, new);
            if let Some(audit) = &mut self.audit
                && key <= audit.last_key
            {
                audit.digest.replace(&key, old, new);
            }
            changes.push(Change { key, value });
        }
        self.summary.position.clone_from(position);
        changes.push(Change {
            key: SUMMARY_KEY.to_vec(),
            value: Some(serde_json::to_vec(&self.summary)?),
        });
        Ok(self.backend.apply(changes)?)
    }

    /// Starts the comparison of the rows with their digest afresh.
    pub fn begin_audit(&mut self) {
        self.audit = Some(Audit::new());
    }

    /// Checks up to this many more rows. Says whether any are left.
    pub fn audit(&mut self, max_rows: usize) -> IndexResult<bool> {
        let Some(mut audit) = self.audit.take() else {
            return Ok(false);
        };
        let start = Bound::Excluded(audit.last_key.clone());
        let mut count = 0;
        for row in self.backend.scan(start, Bound::Unbounded).take(max_rows) {
            let (key, value) = row?;
            audit.digest.add(&key, &value);
            audit.last_key = key.to_vec();
            count += 1;
        }
        if count == max_rows {
            self.audit = Some(audit);
            return Ok(true);
        }
        if audit.digest != self.summary.digest {
            return Err(IndexError::Digest);
        }
        Ok(false)
    }
}
