//! Opening the index and bringing it up to date with the journal, whatever state it was left in.

use std::path::Path;
use std::{fs, io};

use super::damage::Damage;
use super::error::RecordsError;
use super::journal::{Journal, Position, Reader};
use super::projection;
use super::store::{IndexError, IndexResult, Store, catch_panic};
use crate::base::files::{self, MIB, Problem};

const FOLDER_NAME: &str = "index";
/// Left behind if sled takes the whole process down while it opens.
const OPENING_MARKER: &str = "index.opening";
/// A larger index is audited while the console is idle, so that it opens at once.
const ROWS_AUDITED_AT_OPEN: usize = 20_000;
const ROWS_PER_BATCH: usize = 2_000;
/// Past this much replay the index is opened a second time, which is when sled takes its snapshot.
const SNAPSHOT_AFTER_BYTES: u64 = 4 * MIB;

/// Is called with the fraction of the journal that has been read.
pub type Progress<'a> = &'a mut dyn FnMut(f64);

/// Why the journal could not be replayed into the index.
#[derive(Debug, thiserror::Error)]
pub enum ReplayError {
    #[error("{0}")]
    Index(#[from] IndexError),
    #[error("{0}")]
    Journal(#[from] io::Error),
}

impl ReplayError {
    /// Says which file or folder it is about.
    pub fn at(self, journal: &Journal) -> Problem {
        match self {
            Self::Journal(error) => RecordsError::from(error).at(&journal.path),
            Self::Index(error) => RecordsError::Index(error).at(journal.folder()),
        }
    }
}

/// An index that is up to date, and what was found on the way.
pub struct OpenedIndex {
    pub store: Store,
    pub damage: Vec<Damage>,
    /// Why the index was made again, if it was.
    pub rebuild_reason: Option<String>,
    /// The furthest record that the discarded index had seen.
    pub highest_seq: u64,
}

impl OpenedIndex {
    fn new(store: Store, damage: Vec<Damage>) -> Self {
        Self {
            store,
            damage,
            rebuild_reason: None,
            highest_seq: 0,
        }
    }
}

/// Goes on from the index on the disk, or rebuilds it if it cannot be trusted.
pub fn open(journal: &Journal, progress: Progress<'_>) -> Result<OpenedIndex, ReplayError> {
    // Kept outside, because a rebuild needs it even after a panic.
    let mut indexed = Position::default();
    let resumed = catch_panic(|| {
        let mut store = open_store(journal.folder())?;
        indexed.clone_from(&store.summary.position);
        if !journal.holds(&indexed) {
            return Err(IndexError::Digest.into());
        }
        store.audit(ROWS_AUDITED_AT_OPEN)?;
        catch_up_on_disk(store, journal, progress)
    });
    match resumed {
        Err(ReplayError::Index(error)) => rebuild(journal, &indexed, error.to_string(), progress),
        other => other,
    }
}

/// `indexed` is how far the old index had come. It must have been closed.
pub fn rebuild(
    journal: &Journal,
    indexed: &Position,
    reason: String,
    progress: Progress<'_>,
) -> Result<OpenedIndex, ReplayError> {
    tracing::warn!(why = %reason, "rebuilding the index");
    let path = journal.folder().join(FOLDER_NAME);
    if journal.holds(indexed) {
        let _ = fs::remove_dir_all(&path).or_else(|_| fs::remove_file(&path));
    } else {
        // An index that is ahead of the journal holds the only copy of something.
        let _ = fs::rename(&path, files::unused_name(&path.with_extension("ahead")));
    }
    // On a full or read-only disk the records can still be read, from an index in memory.
    let mut opened = if !path.exists()
        && let Ok(opened) = build_on_disk(journal, progress)
    {
        opened
    } else {
        build_in_memory(journal, progress)?
    };
    let journal_seq = opened.store.summary.position.seq;
    if journal_seq < indexed.seq {
        opened.damage.push(Damage::Shortened {
            journal_seq,
            indexed_seq: indexed.seq,
        });
    }
    opened.rebuild_reason = Some(reason);
    opened.highest_seq = indexed.seq;
    Ok(opened)
}

fn build_on_disk(journal: &Journal, progress: Progress<'_>) -> Result<OpenedIndex, ReplayError> {
    catch_panic(|| {
        let store = open_store(journal.folder())?;
        catch_up_on_disk(store, journal, progress)
    })
}

fn build_in_memory(journal: &Journal, progress: Progress<'_>) -> Result<OpenedIndex, ReplayError> {
    catch_panic(|| {
        let mut store = Store::in_memory();
        let damage = catch_up(&mut store, journal, progress)?;
        Ok(OpenedIndex::new(store, damage))
    })
}

fn open_store(data: &Path) -> IndexResult<Store> {
    let marker = data.join(OPENING_MARKER);
    if fs::remove_file(&marker).is_ok() {
        return Err(IndexError::Crashed);
    }
    fs::write(&marker, "").map_err(sled::Error::Io)?;
    let opened = catch_panic(|| Store::open(&data.join(FOLDER_NAME)));
    let _ = fs::remove_file(&marker);
    opened
}

/// As [`catch_up`], and after a long replay has sled take a snapshot, so that the next start is quick.
fn catch_up_on_disk(
    mut store: Store,
    journal: &Journal,
    progress: Progress<'_>,
) -> Result<OpenedIndex, ReplayError> {
    let start = store.summary.position.offset;
    let damage = catch_up(&mut store, journal, progress)?;
    if store.summary.position.offset - start >= SNAPSHOT_AFTER_BYTES {
        drop(store);
        store = open_store(journal.folder())?;
    }
    Ok(OpenedIndex::new(store, damage))
}

/// Applies every record past the store's position.
pub fn catch_up(
    store: &mut Store,
    journal: &Journal,
    progress: Progress<'_>,
) -> Result<Vec<Damage>, ReplayError> {
    catch_up_to(store, journal, journal.length(), progress)
}

/// As [`catch_up`], as far as the line that ends at the offset `end`.
pub fn catch_up_to(
    store: &mut Store,
    journal: &Journal,
    end: u64,
    progress: Progress<'_>,
) -> Result<Vec<Damage>, ReplayError> {
    let mut reader = Reader::open(&journal.path, store.summary.position.clone())?;
    let mut damage = Vec::new();
    while reader.position.offset < end
        && let Some(line) = reader.next_line()?
    {
        for record in &line.records {
            projection::apply(store, record)?;
        }
        damage.extend(line.damage);
        if store.pending_rows() >= ROWS_PER_BATCH {
            store.commit(&reader.position)?;
            progress(reader.position.offset as f64 / end as f64);
        }
    }
    if reader.position != store.summary.position {
        store.commit(&reader.position)?;
    }
    Ok(damage)
}
