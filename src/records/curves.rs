//! The raw samples of each tensile test, as a CSV file beside the journal.

use std::fs::{self, OpenOptions};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::base::files::{self, MIB, Problem};
use crate::base::ids::TestId;
use crate::records::machines::tensile::{Sample, Test};

pub const FOLDER_NAME: &str = "curves";
const HEADINGS: &str = "time_s,force_n,extension_mm\n";
const MAX_BYTES: u64 = 64 * MIB;

pub fn path(data: &Path, test: TestId) -> PathBuf {
    data.join(FOLDER_NAME).join(format!("{:06}.csv", test.0))
}

/// A curve that is being written.
pub struct Writer {
    pub path: PathBuf,
    pub samples: usize,
    bytes: u64,
}

impl Writer {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            samples: 0,
            bytes: 0,
        }
    }

    /// After a failure the same samples can be given again.
    pub fn append(&mut self, samples: &[Sample]) -> Result<(), Problem> {
        let mut text = if self.bytes == 0 {
            HEADINGS.to_owned()
        } else {
            String::new()
        };
        text.extend(samples.iter().map(|sample| {
            format!(
                "{:.3},{},{}\n",
                sample.time_s, sample.force_n, sample.extension_mm
            )
        }));
        let write = || -> io::Result<()> {
            let folder = files::folder_of(&self.path);
            fs::create_dir_all(folder)?;
            let file = OpenOptions::new()
                .create(true)
                .write(true)
                .truncate(false)
                .open(&self.path)?;
            file.write_all_at(text.as_bytes(), self.bytes)?;
            file.sync_data()?;
            if self.bytes == 0 {
                files::sync_folder(folder)
                    .and_then(|()| files::sync_folder(files::folder_of(folder)))
            } else {
                Ok(())
            }
        };
        if !text.is_empty() {
            write().map_err(files::failed(&self.path))?;
        }
        (self.samples, self.bytes) = (self.samples + samples.len(), self.bytes + text.len() as u64);
        Ok(())
    }
}

/// The whole lines of a file, and the hash of all of it. A file that was never made has no samples.
pub fn salvage(path: &Path) -> Result<(Vec<Sample>, String), Problem> {
    let bytes = if path.exists() {
        files::read(path, MAX_BYTES)?
    } else {
        Vec::new()
    };
    let sample = |line: &str| {
        let mut numbers = line
            .strip_suffix('\n')?
            .split(',')
            .map(|number| number.parse().ok().filter(|value: &f64| value.is_finite()));
        Some(Sample {
            time_s: numbers.next()??,
            force_n: numbers.next()??,
            extension_mm: numbers.next()??,
        })
    };
    Ok((
        String::from_utf8_lossy(&bytes)
            .split_inclusive('\n')
            .skip(1)
            .map_while(sample)
            .collect(),
        files::sha256(&bytes),
    ))
}

/// Refuses a file that is not the one that the record names.
pub fn read(data: &Path, test: &Test) -> Result<Vec<Sample>, Problem> {
    let path = path(data, test.setup.id);
    match salvage(&path)? {
        (samples, hash)
            if test
                .closing
                .as_ref()
                .is_none_or(|closing| closing.sha256 == hash) =>
        {
            Ok(samples)
        }
        _ => Err(Problem::new(
            &path,
            None,
            msg!("records.curve_changed", id = test.setup.id),
        )),
    }
}
