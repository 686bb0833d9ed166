//! A program's file: read within limits, hashed and checked.

use std::path::{Path, PathBuf};

use super::{Report, Severity, Target, check};
use crate::files::{self, MIB, Problem};
use crate::gcode::program::Program;

pub const ENDINGS: [&str; 7] = ["nc", "ngc", "gcode", "gc", "tap", "cnc", "txt"];
const MAX_BYTES: u64 = 64 * MIB;
const MAX_LINES: usize = 2_000_000;

/// A file, as it was when it was read.
#[derive(Clone, Debug)]
pub struct Checked {
    pub path: PathBuf,
    pub sha256: String,
    pub program: std::sync::Arc<Program>,
    pub report: Report,
}

impl Checked {
    pub fn read(path: &Path, target: &Target) -> Result<Self, Problem> {
        let bytes = files::read(path, MAX_BYTES)?;
        let sha256 = files::sha256(&bytes);
        let refuse = |message| Problem::new(path, None, message);
        let text = files::encoding::decode(bytes, None).map_err(refuse)?.text;
        if text.bytes().filter(|byte| *byte == b'\n').count() > MAX_LINES {
            return Err(refuse(msg!("gcode.too_many", n = MAX_LINES)));
        }
        let (program, report) = check(&text, target);
        Ok(Self { path: path.to_owned(), sha256, program: program.into(), report })
    }

    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().display().to_string()
    }

    /// The first error, which keeps the program from running.
    pub fn require_sound(&self) -> Result<(), Problem> {
        let first = self.report.findings.iter().find(|finding| finding.severity == Severity::Error);
        first.map_or(Ok(()), |error| {
            Err(Problem::new(&self.path, Some(error.line as usize), error.message.clone()))
        })
    }
}
