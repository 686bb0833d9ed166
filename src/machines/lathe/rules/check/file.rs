//! A program's file: read within limits, hashed and checked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Report, Severity, Target, check};
use crate::base::files::{self, MIB, Problem};
use crate::machines::lathe::rules::program::Program;

pub const ENDINGS: [&str; 7] = ["nc", "ngc", "gcode", "gc", "tap", "cnc", "txt"];
const MAX_BYTES: u64 = 64 * MIB;
const MAX_LINES: usize = 2_000_000;

/// A file, as it was when it was read.
#[derive(Clone, Debug)]
pub struct Checked {
    pub path: PathBuf,
    pub sha256: String,
    pub program: Arc<Program>,
    pub report: Report,
}

/// A file that has been read, and not yet checked.
pub struct ProgramFile<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
    sha256: String,
}

impl<'a> ProgramFile<'a> {
    pub fn read(path: &'a Path) -> Result<Self, Problem> {
        let bytes = files::read(path, MAX_BYTES)?;
        Ok(Self {
            path,
            sha256: files::sha256(&bytes),
            bytes,
        })
    }

    pub fn is(&self, checked: &Checked) -> bool {
        self.path == checked.path && self.sha256 == checked.sha256
    }

    pub fn check(self, target: &Target) -> Result<Checked, Problem> {
        let refuse = |message| Problem::new(self.path, None, message);
        let text = files::encoding::decode(self.bytes, None)
            .map_err(refuse)?
            .text;
        if text.bytes().filter(|byte| *byte == b'\n').count() > MAX_LINES {
            return Err(refuse(msg!("gcode.too_many", n = MAX_LINES).into()));
        }
        let (program, report) = check(&text, target);
        Ok(Checked {
            path: self.path.to_owned(),
            sha256: self.sha256,
            program: program.into(),
            report,
        })
    }
}

impl Checked {
    pub fn read(path: &Path, target: &Target) -> Result<Self, Problem> {
        ProgramFile::read(path)?.check(target)
    }

    pub fn name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or_default()
            .display()
            .to_string()
    }

    /// The first error, which keeps the program from running.
    pub fn require_sound(&self) -> Result<(), Problem> {
        let first = self
            .report
            .findings
            .iter()
            .find(|finding| finding.severity == Severity::Error);
        first.map_or(Ok(()), |error| {
            Err(Problem::new(
                &self.path,
                Some(error.line as usize),
                error.message.clone(),
            ))
        })
    }
}
