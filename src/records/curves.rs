//! The raw samples of each tensile test, as a CSV file beside the journal.

use std::fs::{self, OpenOptions};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::base::files::{self, MIB, Problem};
use crate::base::ids::TestId;
use crate::base::quantities::{Millimetres, Newtons, Seconds};
use crate::records::error::RecordsError;
use crate::records::machines::tensile::{Sample, Test};

pub const FOLDER_NAME: &str = "curves";
const HEADINGS: &str = "time_s,force_n,extension_mm\n";
const MAX_BYTES: u64 = 64 * MIB;

pub fn path(data: &Path, test: TestId) -> PathBuf {
    data.join(FOLDER_NAME).join(format!("{:06}.csv", test.0))
}

/// A curve that is being written.
pub struct Writer {
    path: PathBuf,
    samples_written: usize,
    bytes_written: u64,
}

impl Writer {
    pub fn new(path: PathBuf) -> Self {
        Self {
            path,
            samples_written: 0,
            bytes_written: 0,
        }
    }

    pub fn samples_written(&self) -> usize {
        self.samples_written
    }

    /// After a failure the same samples can be given again.
    pub fn append(&mut self, samples: &[Sample]) -> Result<(), Problem> {
        let mut text = String::new();
        if self.bytes_written == 0 {
            text.push_str(HEADINGS);
        }
        text.extend(samples.iter().map(format_line));
        if !text.is_empty() {
            self.write(&text).map_err(files::failed(&self.path))?;
        }
        self.samples_written += samples.len();
        self.bytes_written += text.len() as u64;
        Ok(())
    }

    /// Writes over whatever a failed write left behind.
    fn write(&self, text: &str) -> io::Result<()> {
        let folder = files::folder_of(&self.path);
        fs::create_dir_all(folder)?;
        let file = OpenOptions::new()
            .create(true)
            .write(true)
            .truncate(false)
            .open(&self.path)?;
        file.write_all_at(text.as_bytes(), self.bytes_written)?;
        file.sync_data()?;
        if self.bytes_written == 0 {
            files::sync_folder(folder)?;
            files::sync_folder(files::folder_of(folder))?;
        }
        Ok(())
    }
}

fn format_line(sample: &Sample) -> String {
    format!(
        "{:.3},{},{}\n",
        sample.time_s, sample.force_n, sample.extension_mm
    )
}

/// `None` for a line that is damaged or unfinished.
fn parse_line(line: &str) -> Option<Sample> {
    let mut fields = line.strip_suffix('\n')?.split(',');
    let mut next_number = || {
        let number: f64 = fields.next()?.parse().ok()?;
        number.is_finite().then_some(number)
    };
    Some(Sample {
        time_s: Seconds(next_number()?),
        force_n: Newtons(next_number()?),
        extension_mm: Millimetres(next_number()?),
    })
}

/// The whole lines of a file, and the hash of all of it. A file that was never made has no samples.
pub fn salvage(path: &Path) -> Result<(Vec<Sample>, String), Problem> {
    let bytes = if path.exists() {
        files::read(path, MAX_BYTES)?
    } else {
        Vec::new()
    };
    let text = String::from_utf8_lossy(&bytes);
    let lines = text.split_inclusive('\n').skip(1);
    let samples = lines.map_while(parse_line).collect();
    Ok((samples, files::sha256(&bytes)))
}

/// Refuses a file that is not the one that the record names.
pub fn read(data: &Path, test: &Test) -> Result<Vec<Sample>, Problem> {
    let path = path(data, test.setup.id);
    let (samples, hash) = salvage(&path)?;
    if let Some(closing) = &test.closing
        && closing.sha256 != hash
    {
        return Err(RecordsError::CurveChanged(test.setup.id).at(&path));
    }
    Ok(samples)
}
