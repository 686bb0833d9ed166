//! sled, with a running digest of its rows, because it can open with some of them missing.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Bound;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::journal::Position;
use super::rows::{Rows, Scan};
use crate::base::logging;

/// Raised whenever the tables change. An index of another layout is rebuilt from the journal.
const LAYOUT: u32 = 4;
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

pub type IndexResult<T> = Result<T, IndexError>;

/// sled panics on some damaged files.
pub fn guarded<T, E: From<IndexError>>(work: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    logging::expecting_panic(|| catch_unwind(AssertUnwindSafe(work)))
        .unwrap_or_else(|_| Err(IndexError::Crashed.into()))
}

/// A sum, so that it is the same in whatever order the rows came.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Digest {
    pub rows: u64,
    sum: u64,
}

impl Digest {
    fn hash(key: &[u8], value: &[u8]) -> u64 {
        xxhash_rust::xxh3::xxh3_64_with_seed(value, xxhash_rust::xxh3::xxh3_64(key))
    }

    fn replace(&mut self, key: &[u8], old: Option<&[u8]>, new: Option<&[u8]>) {
        let hash = |value: Option<&[u8]>| value.map_or(0, |value| Self::hash(key, value));
        self.sum = self.sum.wrapping_add(hash(new)).wrapping_sub(hash(old));
        self.rows = self
            .rows
            .wrapping_add(new.is_some().into())
            .wrapping_sub(old.is_some().into());
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Summary {
    layout: u32,
    pub position: Position,
    pub digest: Digest,
}

/// A comparison of the rows with their digest, made a piece at a time.
struct Audit {
    last_key: Vec<u8>,
    seen: Digest,
}

pub struct Store {
    db: Rows,
    pub summary: Summary,
    /// Changes since the last commit. `None` is a removal.
    pending: BTreeMap<Vec<u8>, Option<Vec<u8>>>,
    audit: Option<Audit>,
}

impl Store {
    /// With no path, one in memory.
    pub fn open(path: Option<&Path>) -> IndexResult<Self> {
        let db = path.map_or(Ok(Rows::Memory(BTreeMap::new())), Rows::open)?;
        let summary = match db.get(SUMMARY_KEY)? {
            Some(row) => serde_json::from_slice(&row)?,
            None => Summary {
                layout: LAYOUT,
                ..Summary::default()
            },
        };
        let audit = Some(Audit {
            last_key: SUMMARY_KEY.to_vec(),
            seen: Digest::default(),
        });
        (summary.layout == LAYOUT)
            .then_some(Self {
                db,
                summary,
                pending: BTreeMap::new(),
                audit,
            })
            .ok_or(IndexError::Layout)
    }

    pub fn get(&self, key: &[u8]) -> IndexResult<Option<sled::IVec>> {
        match self.pending.get(key) {
            Some(value) => Ok(value.as_deref().map(sled::IVec::from)),
            None => Ok(self.db.get(key)?),
        }
    }

    pub fn set(&mut self, key: Vec<u8>, value: Option<Vec<u8>>) {
        self.pending.insert(key, value);
    }

    /// Committed rows only, read as they are asked for.
    pub fn range(&self, first: Vec<u8>, end: Vec<u8>) -> Scan<'_> {
        self.db.scan((
            Bound::Included(first.clone()),
            Bound::Excluded(end.max(first)),
        ))
    }

    /// Pending rows too, read all at once.
    pub fn collect(&self, first: Vec<u8>, end: Vec<u8>) -> IndexResult<Vec<sled::IVec>> {
        let mut rows = self
            .range(first.clone(), end.clone())
            .collect::<Result<BTreeMap<_, _>, _>>()?;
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
            let old = self.db.get(&key)?;
            self.summary
                .digest
                .replace(&key, old.as_deref(), value.as_deref());
            if let Some(audit) = self.audit.as_mut().filter(|audit| key <= audit.last_key) {
                audit.seen.replace(&key, old.as_deref(), value.as_deref());
            }
            changes.extend((old.as_deref() != value.as_deref()).then_some((key, value)));
        }
        self.summary.position.clone_from(position);
        changes.push((
            SUMMARY_KEY.to_vec(),
            Some(serde_json::to_vec(&self.summary)?),
        ));
        Ok(self.db.apply(changes)?)
    }

    pub fn begin_audit(&mut self) {
        self.audit = Some(Audit {
            last_key: SUMMARY_KEY.to_vec(),
            seen: Digest::default(),
        });
    }

    /// Checks up to this many more rows. Says whether any are left.
    pub fn audit(&mut self, rows: usize) -> IndexResult<bool> {
        let Some(mut audit) = self.audit.take() else {
            return Ok(false);
        };
        let mut count = 0;
        for row in self
            .db
            .scan((Bound::Excluded(audit.last_key.clone()), Bound::Unbounded))
            .take(rows)
        {
            let (key, value) = row?;
            audit.seen.replace(&key, None, Some(&value));
            audit.last_key = key.to_vec();
            count += 1;
        }
        if count < rows && audit.seen != self.summary.digest {
            return Err(IndexError::Digest);
        }
        self.audit = (count == rows).then_some(audit);
        Ok(self.audit.is_some())
    }
}
