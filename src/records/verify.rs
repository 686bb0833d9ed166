//! Checking the whole journal, and the curve files and the index against it. It changes nothing.

use std::io::{self, BufRead};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::damage::Damage;
use super::error::{RecordsError, disk_failure};
use super::index::{self, Progress, ReplayError};
use super::journal::{Journal, Position, Reader};
use super::store::{Digest, Store, catch_panic};
use super::{Event, Record, curves};
use crate::base::error::UserError;
use crate::base::files::Problem;
use crate::base::i18n::Text;
use crate::base::ids::TestId;

const LINES_PER_PROGRESS_REPORT: u64 = 1000;
/// The part of the time that reading the journal takes. Replaying it takes the rest.
const SURVEY_SHARE: f64 = 0.25;

/// How far the index had come, and what its rows added up to there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    pub position: Position,
    pub digest: Digest,
    /// What was repaired when the records were opened.
    pub repairs: Vec<Text>,
    /// Found earlier, and not yet acknowledged.
    pub damage: Option<Text>,
}

/// Something wrong with a record, or with the curve that it names.
#[derive(Debug, Clone, PartialEq)]
pub struct Flaw {
    pub record: u64,
    pub message: Text,
}

impl From<&Damage> for Flaw {
    fn from(damage: &Damage) -> Self {
        Self {
            record: damage.first_seq(),
            message: damage.describe(),
        }
    }
}

/// A curve file, as the record that ends its test names it.
#[derive(Debug)]
pub struct RecordedCurve {
    record: u64,
    test: TestId,
    sha256: String,
}

/// What a reading of the journal from its start found.
#[derive(Debug, Default)]
pub struct Survey {
    pub end: Position,
    pub records: u64,
    pub curves: Vec<RecordedCurve>,
    /// The earliest first.
    pub flaws: Vec<Flaw>,
}

impl Survey {
    /// Reads as far as the line that ends at the offset `end`.
    pub fn of_journal<R: BufRead>(
        mut reader: Reader<R>,
        end: u64,
        progress: Progress<'_>,
    ) -> io::Result<Self> {
        let mut survey = Self::default();
        while reader.position.offset < end
            && let Some(line) = reader.next_line()?
        {
            for record in &line.records {
                survey.add_record(record);
            }
            survey.flaws.extend(line.damage.iter().map(Flaw::from));
            if reader
                .position
                .lines
                .is_multiple_of(LINES_PER_PROGRESS_REPORT)
            {
                progress(reader.position.offset as f64 / end as f64);
            }
        }
        survey.end = reader.position;
        Ok(survey)
    }

    /// As [`Self::of_journal`], and checks the curve files too.
    pub fn of_folder(data: &Path, end: u64, progress: Progress<'_>) -> Result<Self, Problem> {
        let path = Journal::in_folder(data).path;
        let reader = Reader::open(&path, Position::default()).map_err(disk_failure(&path))?;
        let mut survey = Self::of_journal(reader, end, progress).map_err(disk_failure(&path))?;
        survey.check_curves(data);
        survey.flaws.sort_by_key(|flaw| flaw.record);
        Ok(survey)
    }

    fn add_record(&mut self, record: &Record) {
        self.records += 1;
        for event in &record.events {
            if let Event::TestEnded { test, closing } = event {
                self.curves.push(RecordedCurve {
                    record: record.seq,
                    test: *test,
                    sha256: closing.sha256.clone(),
                });
            }
        }
    }

    fn check_curves(&mut self, data: &Path) {
        for curve in &self.curves {
            let path = curves::path(data, curve.test);
            let is_intact = curves::salvage(&path).is_ok_and(|(_, hash)| hash == curve.sha256);
            if !is_intact {
                let problem = RecordsError::CurveChanged(curve.test).at(&path);
                self.flaws.push(Flaw {
                    record: curve.record,
                    message: problem.describe(),
                });
            }
        }
    }
}

/// The result of [`verify`].
pub struct Verified {
    pub survey: Survey,
    /// Not checked beside a damaged journal, because the index may then hold the only copy of a record.
    pub index_differs: bool,
    /// Any flaw is then earlier damage that nobody has acknowledged.
    journal_is_sound: bool,
}

impl Verified {
    pub fn describe(&self) -> Text {
        match self.survey.flaws.first() {
            Some(first) if self.journal_is_sound => {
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

/// Checks the records up to the checkpoint. The console may go on adding to them meanwhile.
pub fn verify(
    data: &Path,
    checkpoint: &Checkpoint,
    progress: Progress<'_>,
) -> Result<Verified, Problem> {
    let indexed = &checkpoint.position;
    let mut survey_progress = |share| progress(SURVEY_SHARE * share);
    let mut survey = Survey::of_folder(data, indexed.offset, &mut survey_progress)?;
    if survey.flaws.is_empty() && survey.end != *indexed {
        let damage = Damage::Shortened {
            journal_seq: survey.end.seq,
            indexed_seq: indexed.seq,
        };
        survey.flaws.push(Flaw::from(&damage));
    }
    let journal_is_sound = survey.flaws.is_empty();
    if journal_is_sound && let Some(message) = &checkpoint.damage {
        survey.flaws.push(Flaw {
            record: survey.end.seq,
            message: message.clone(),
        });
    }
    let mut index_differs = false;
    if survey.flaws.is_empty() {
        let mut replay_progress = |share| progress(SURVEY_SHARE + (1.0 - SURVEY_SHARE) * share);
        let digest = replayed_digest(data, indexed.offset, &mut replay_progress)?;
        index_differs = digest != checkpoint.digest;
    }
    Ok(Verified {
        survey,
        index_differs,
        journal_is_sound,
    })
}

/// The digest that a new index would have at the offset `end`.
fn replayed_digest(data: &Path, end: u64, progress: Progress<'_>) -> Result<Digest, Problem> {
    let journal = Journal::in_folder(data);
    // On the disk if it can be, because years of records do not fit a small computer's memory.
    let scratch = tempfile::Builder::new()
        .prefix("verifying-")
        .tempdir_in(data);
    let replayed: Result<Digest, ReplayError> = catch_panic(|| {
        let mut store = match &scratch {
            Ok(folder) => Store::open(folder.path())?,
            Err(_) => Store::in_memory(),
        };
        index::catch_up_to(&mut store, &journal, end, progress)?;
        Ok(store.summary.digest)
    });
    replayed.map_err(|error| error.at(&journal))
}
