//! A program's file: read within limits, hashed and checked.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::findings::ProgramError;
use super::{Report, Target, check};
use crate::base::files::{self, MIB, Problem, encoding};
use crate::machines::lathe::rules::program::Program;

pub const FILE_EXTENSIONS: [&str; 7] = ["nc", "ngc", "gcode", "gc", "tap", "cnc", "txt"];
const MAX_BYTES: u64 = 64 * MIB;
const MAX_LINES: usize = 2_000_000;

/// A file that has been read, and not yet checked.
pub struct ProgramFile<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
    sha256: String,
}

impl<'a> ProgramFile<'a> {
    pub fn read(path: &'a Path) -> Result<Self, Problem> {
        let bytes = files::read(path, MAX_BYTES)?;
        let sha256 = files::sha256(&bytes);
        Ok(Self {
            path,
            bytes,
            sha256,
        })
    }

    pub fn is_same_as(&self, checked: &CheckedProgram) -> bool {
        self.path == checked.path && self.sha256 == checked.sha256
    }

    pub fn check(self, target: &Target) -> Result<CheckedProgram, Problem> {
        let decoded = encoding::decode(self.bytes, None)
            .map_err(|error| Problem::new(self.path, None, error))?;
        let line_count = decoded.text.bytes().filter(|byte| *byte == b'\n').count();
        if line_count > MAX_LINES {
            let error = ProgramError::TooManyLines { limit: MAX_LINES };
            return Err(Problem::new(self.path, None, error));
        }
        let (program, report) = check(&decoded.text, target);
        Ok(CheckedProgram {
            path: self.path.to_owned(),
            sha256: self.sha256,
            program: Arc::new(program),
            report,
        })
    }
}

/// A file as it was when it was read, with the result of its check.
#[derive(Clone, Debug)]
pub struct CheckedProgram {
    pub path: PathBuf,
    pub sha256: String,
    pub program: Arc<Program>,
    pub report: Report,
}

impl CheckedProgram {
    pub fn read(path: &Path, target: &Target) -> Result<Self, Problem> {
        ProgramFile::read(path)?.check(target)
    }

    pub fn name(&self) -> String {
        let name = self.path.file_name().unwrap_or_default();
        name.display().to_string()
    }

    /// The file's name, and how many errors and warnings it has.
    pub fn summary(&self) -> String {
        format!("{}: {}", self.name(), self.report.summary())
    }

    /// Fails with the first error, which keeps the program from running.
    pub fn require_no_errors(&self) -> Result<(), Problem> {
        for finding in &self.report.findings {
            if let Some(error) = finding.error() {
                let line = Some(finding.line as usize);
                return Err(Problem::new(&self.path, line, error.clone()));
            }
        }
        Ok(())
    }
}
