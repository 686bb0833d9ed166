//! Opening the index and bringing it level with the journal, whatever state it was left in.

use std::path::Path;
use std::{fs, io};

use super::journal::{Damage, Journal, Position, Reader};
use super::projection;
use super::store::{IndexError, Store, guarded};
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;

const FOLDER_NAME: &str = "index";
/// Left behind if sled takes the whole process down while it opens.
const OPENING_MARK: &str = "index.opening";
/// A larger index is audited while the console is idle, so that it opens at once.
const ROWS_AUDITED_AT_ONCE: usize = 20_000;
const ROWS_PER_BATCH: usize = 2_000;
/// Past this much replay the index is opened a second time, which is when sled takes its snapshot.
const SNAPSHOT_AFTER_BYTES: u64 = 4 * files::MIB;

/// Told the share of the journal that has been read.
pub type Progress<'a> = &'a mut dyn FnMut(f64);

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("{0}")]
    Index(#[from] IndexError),
    #[error("{0}")]
    Journal(#[from] io::Error),
}

impl Failure {
    pub fn problem(self, journal: &Journal) -> Problem {
        match self {
            Self::Journal(error) => files::failed(&journal.path)(error),
            Self::Index(broken) => {
                Problem::new(files::folder_of(&journal.path), None, broken.describe())
            }
        }
    }
}

impl IndexError {
    pub fn describe(&self) -> Text {
        msg!("records.index_broken", why = self)
    }
}

pub struct Opened {
    pub store: Store,
    pub damage: Vec<Damage>,
    /// Why the index was made again, if it was.
    pub rebuilt: Option<String>,
    /// The furthest record that any index has seen, whose number must not be used again.
    pub highest_seq: u64,
}

/// Applies every record past the store's position.
pub fn catch_up(
    store: &mut Store,
    journal: &Journal,
    progress: Progress<'_>,
) -> Result<Vec<Damage>, Failure> {
    catch_up_to(store, journal, journal.length(), progress)
}

pub fn catch_up_to(
    store: &mut Store,
    journal: &Journal,
    length: u64,
    progress: Progress<'_>,
) -> Result<Vec<Damage>, Failure> {
    let mut reader = Reader::open(&journal.path, store.summary.position.clone())?;
    let mut damage = Vec::new();
    while reader.position.offset < length
        && let Some(found) = reader.next_line()?
    {
        found
            .records
            .iter()
            .try_for_each(|record| projection::apply(store, record))?;
        damage.extend(found.damage);
        if store.pending_rows() >= ROWS_PER_BATCH {
            store.commit(&reader.position)?;
            progress(reader.position.offset as f64 / length as f64);
        }
    }
    if reader.position != store.summary.position {
        store.commit(&reader.position)?;
    }
    Ok(damage)
}

fn open_store(folder: &Path) -> Result<Store, IndexError> {
    let mark = folder.join(OPENING_MARK);
    if fs::remove_file(&mark).is_ok() {
        return Err(IndexError::Crashed);
    }
    fs::write(&mark, "").map_err(sled::Error::Io)?;
    let opened = guarded(|| Store::open(Some(&folder.join(FOLDER_NAME))));
    let _ = fs::remove_file(&mark);
    opened
}

pub fn open(journal: &Journal, progress: Progress<'_>) -> Result<Opened, Failure> {
    let mut seen = Position::default();
    let resumed = guarded(|| {
        let mut store = open_store(files::folder_of(&journal.path))?;
        seen.clone_from(&store.summary.position);
        if !journal.holds(&seen) {
            return Err(IndexError::Digest.into());
        }
        store.audit(ROWS_AUDITED_AT_ONCE)?;
        let damage = catch_up(&mut store, journal, progress)?;
        Ok(Opened {
            store: settled(store, journal, seen.offset)?,
            damage,
            rebuilt: None,
            highest_seq: 0,
        })
    });
    match resumed {
        Err(Failure::Index(broken)) => rebuild(journal, &seen, broken.to_string(), progress),
        other => other,
    }
}

fn settled(store: Store, journal: &Journal, started_at: u64) -> Result<Store, IndexError> {
    if store.summary.position.offset - started_at < SNAPSHOT_AFTER_BYTES {
        return Ok(store);
    }
    drop(store);
    open_store(files::folder_of(&journal.path))
}

/// `seen` is how far the old index had come. It must have been closed.
pub fn rebuild(
    journal: &Journal,
    seen: &Position,
    why: String,
    progress: Progress<'_>,
) -> Result<Opened, Failure> {
    tracing::warn!(%why, "rebuilding the index");
    let folder = files::folder_of(&journal.path);
    let old = folder.join(FOLDER_NAME);
    // An index that is ahead of the journal holds the only copy of something.
    let _ = match journal.holds(seen) {
        true => fs::remove_dir_all(&old).or_else(|_| fs::remove_file(&old)),
        false => fs::rename(&old, files::unused_name(&old.with_extension("ahead"))),
    };
    let mut fill = |on_disk: bool| {
        guarded(|| {
            let mut store = if on_disk && !old.exists() {
                open_store(folder)?
            } else {
                Store::open(None)?
            };
            let damage = catch_up(&mut store, journal, progress)?;
            Ok::<_, Failure>((
                if on_disk && old.exists() {
                    settled(store, journal, 0)?
                } else {
                    store
                },
                damage,
            ))
        })
    };
    // On a full or read-only disk the records can still be read, from an index in memory.
    let (store, mut damage) = fill(!old.exists()).or_else(|_| fill(false))?;
    let holds = store.summary.position.seq;
    if holds < seen.seq {
        damage.push(Damage::Shortened {
            holds,
            held: seen.seq,
        });
    }
    Ok(Opened {
        store,
        damage,
        rebuilt: Some(why),
        highest_seq: seen.seq,
    })
}
