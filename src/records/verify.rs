//! Reading the whole journal, and holding the curve files and the index against it. It changes nothing.

use std::io::{self, BufRead};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::index::{self, Progress};
use super::journal::{Damage, Journal, Position, Reader};
use super::store::{Digest, Store, guarded};
use super::{Event, Record, curves};
use crate::base::error::UserError;
use crate::base::files::{self, Problem};
use crate::base::i18n::Text;
use crate::base::ids::TestId;

/// How far the index had come, and what its rows added up to there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub position: Position,
    pub digest: Digest,
    /// What opening the records mended, and the damage that it found.
    pub repairs: Vec<Text>,
    pub damage: Option<Text>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Flaw {
    pub record: u64,
    pub message: Text,
}

impl From<&Damage> for Flaw {
    fn from(damage: &Damage) -> Self {
        let record = match *damage {
            Damage::Unreadable { after, .. } => after + 1,
            Damage::Missing { first, .. } => first,
            Damage::BrokenChain { seq, .. } => seq,
            Damage::Shortened { holds, .. } => holds + 1,
        };
        Self {
            record,
            message: damage.describe(),
        }
    }
}

#[derive(Debug, Default)]
pub struct Survey {
    pub end: Position,
    pub records: u64,
    /// The record that ends each test, and the hash that it names.
    pub curves: Vec<(u64, TestId, String)>,
    /// The earliest first.
    pub flaws: Vec<Flaw>,
}

impl Survey {
    fn take(&mut self, record: &Record) {
        self.records += 1;
        for event in &record.events {
            if let Event::TestEnded { test, closing } = event {
                self.curves
                    .push((record.seq, *test, closing.sha256.clone()));
            }
        }
    }

    /// As far as the line that ends at `length`.
    pub fn of<R: BufRead>(
        mut reader: Reader<R>,
        length: u64,
        progress: Progress<'_>,
    ) -> io::Result<Self> {
        let mut survey = Self::default();
        while reader.position.offset < length
            && let Some(found) = reader.next_line()?
        {
            found.records.iter().for_each(|record| survey.take(record));
            survey.flaws.extend(found.damage.iter().map(Flaw::from));
            if reader.position.lines.is_multiple_of(1000) {
                progress(reader.position.offset as f64 / length as f64);
            }
        }
        Ok(Self {
            end: reader.position,
            ..survey
        })
    }

    pub fn of_folder(data: &Path, length: u64, progress: Progress<'_>) -> Result<Self, Problem> {
        let path = Journal::in_folder(data).path;
        let reader = Reader::open(&path, Position::default());
        let mut survey = reader
            .and_then(|reader| Self::of(reader, length, progress))
            .map_err(files::failed(&path))?;
        for (record, test, hash) in &survey.curves {
            let path = curves::path(data, *test);
            if !curves::salvage(&path).is_ok_and(|(_, found)| found == *hash) {
                let message =
                    Problem::new(&path, None, msg!("records.curve_changed", id = test)).describe();
                survey.flaws.push(Flaw {
                    record: *record,
                    message,
                });
            }
        }
        survey.flaws.sort_by_key(|flaw| flaw.record);
        Ok(survey)
    }
}

pub struct Verified {
    pub survey: Survey,
    /// Not judged beside a damaged journal, because the index may then hold the only copy of a record.
    pub index_differs: bool,
    /// The journal is sound now, and the only flaw is earlier damage that nobody has acknowledged.
    only_unacknowledged: bool,
}

impl Verified {
    pub fn describe(&self) -> Text {
        match self.survey.flaws.first() {
            Some(first) if self.only_unacknowledged => {
                msg!("records.unacknowledged", why = first.message)
            }
            Some(first) => msg!("records.first_bad", seq = first.record, why = first.message),
            None => msg!(
                "records.sound",
                records = self.survey.records,
                curves = self.survey.curves.len()
            ),
        }
    }
}

fn replayed_digest(data: &Path, length: u64, progress: Progress<'_>) -> Result<Digest, Problem> {
    let journal = Journal::in_folder(data);
    // On the disk if it can be, because years of records do not fit a small computer's memory.
    let scratch = tempfile::Builder::new()
        .prefix("verifying-")
        .tempdir_in(data)
        .ok();
    let replay = || {
        let mut store = Store::open(scratch.as_ref().map(tempfile::TempDir::path))?;
        index::catch_up_to(&mut store, &journal, length, progress).map(|_| store.summary.digest)
    };
    guarded(replay).map_err(|failure: index::Failure| failure.problem(&journal))
}

pub fn verify(
    data: &Path,
    checkpoint: &Checkpoint,
    progress: Progress<'_>,
) -> Result<Verified, Problem> {
    let held = &checkpoint.position;
    let mut survey = Survey::of_folder(data, held.offset, &mut |share| progress(share / 4.0))?;
    if survey.flaws.is_empty() && survey.end != *held {
        survey.flaws.push(Flaw::from(&Damage::Shortened {
            holds: survey.end.seq,
            held: held.seq,
        }));
    }
    let only_unacknowledged = survey.flaws.is_empty();
    if only_unacknowledged {
        survey
            .flaws
            .extend(checkpoint.damage.clone().map(|message| Flaw {
                record: survey.end.seq,
                message,
            }));
    }
    let index_differs = survey.flaws.is_empty()
        && replayed_digest(data, held.offset, &mut |share| {
            progress(0.25 + 0.75 * share)
        })? != checkpoint.digest;
    Ok(Verified {
        survey,
        index_differs,
        only_unacknowledged,
    })
}
