//! Standard output and the exit status.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use crate::base::files::{self, Problem};
use crate::base::i18n::Text;
use crate::base::input::printable;
use crate::base::platform::stdio::OutputStream;
use crate::station::Refusal;

#[derive(Debug)]
pub enum Failure {
    Failed(Text),
    Usage(Text),
    /// A problem was found, and has been printed.
    Found,
    /// Whoever was reading has had enough, as `head` does.
    PipeClosed,
}

pub type CommandResult = Result<(), Failure>;

pub fn fail_if(problem: bool) -> CommandResult {
    if problem { Err(Failure::Found) } else { Ok(()) }
}

impl From<Text> for Failure {
    fn from(why: Text) -> Self {
        Self::Failed(why)
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self::Failed(problem.into())
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        if refusal == Refusal::SignIn {
            Self::Usage(refusal.describe())
        } else {
            Self::Failed(refusal.describe())
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::PipeClosed
        } else {
            Self::Failed(files::explain(&error))
        }
    }
}

/// To standard error.
pub fn print_notice(message: impl ToString) {
    let line = printable(&message.to_string()) + "\n";
    let _ = OutputStream::Stderr.write_all(line.as_bytes());
}

pub struct Output {
    pub json: bool,
    writer: BufWriter<OutputStream>,
}

impl Output {
    pub fn new(json: bool) -> Self {
        Self { json, writer: BufWriter::new(OutputStream::Stdout) }
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> CommandResult {
        Ok(self.writer.write_all(bytes)?)
    }

    pub fn line(&mut self, line: impl ToString) -> CommandResult {
        Ok(writeln!(self.writer, "{}", printable(&line.to_string()))?)
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = String>) -> CommandResult {
        lines.into_iter().try_for_each(|line| self.line(line))
    }

    pub fn object(&mut self, object: &impl Serialize) -> CommandResult {
        let line = serde_json::to_string(object).map_err(io::Error::from)?;
        Ok(writeln!(self.writer, "{line}")?)
    }

    /// The object with `--json`, and otherwise the words.
    pub fn either(
        &mut self,
        object: &impl Serialize,
        words: impl IntoIterator<Item = String>,
    ) -> CommandResult {
        if self.json { self.object(object) } else { self.lines(words) }
    }

    pub fn problems(&mut self, problems: &[Problem]) -> CommandResult {
        for problem in problems {
            match self.json {
                true => self.object(&serde_json::json!({ "file": problem.file, "line": problem.line, "message": problem.message.as_str() }))?,
                false => print_notice(problem),
            }
        }
        fail_if(!problems.is_empty())
    }

    pub fn flush(&mut self) -> CommandResult {
        Ok(self.writer.flush()?)
    }
}
