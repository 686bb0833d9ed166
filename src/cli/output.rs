//! Standard output and the exit status.

use std::io::{self, BufWriter, Write};

use serde::Serialize;

use super::hints::Refused;
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::input::printable;
use crate::base::platform::stdio::OutputStream;
use crate::station::Refusal;

#[derive(Debug)]
pub enum Failure {
    Failed(Error),
    Usage(Error),
    /// A problem was found, and has been printed.
    Found,
    /// Whoever was reading has had enough, as `head` does.
    PipeClosed,
}

pub type CommandResult = Result<(), Failure>;

pub fn fail_if(problem: bool) -> CommandResult {
    if problem { Err(Failure::Found) } else { Ok(()) }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self::Failed(cause.into())
    }
}

impl Failure {
    /// For an error of standard output.
    fn of_output(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::PipeClosed
        } else {
            error.into()
        }
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::SignIn => Self::Usage(Refused(refusal).into()),
            Refusal::Failed(error) => Self::Failed(error),
            _ => Refused(refusal).into(),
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
        Self {
            json,
            writer: BufWriter::new(OutputStream::Stdout),
        }
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> CommandResult {
        self.writer.write_all(bytes).map_err(Failure::of_output)
    }

    pub fn line(&mut self, line: impl ToString) -> CommandResult {
        writeln!(self.writer, "{}", printable(&line.to_string())).map_err(Failure::of_output)
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = String>) -> CommandResult {
        lines.into_iter().try_for_each(|line| self.line(line))
    }

    pub fn object(&mut self, object: &impl Serialize) -> CommandResult {
        let line = serde_json::to_string(object).map_err(io::Error::from)?;
        writeln!(self.writer, "{line}").map_err(Failure::of_output)
    }

    /// The object with `--json`, and otherwise the words.
    pub fn either(
        &mut self,
        object: &impl Serialize,
        words: impl IntoIterator<Item = String>,
    ) -> CommandResult {
        if self.json {
            self.object(object)
        } else {
            self.lines(words)
        }
    }

    pub fn problems(&mut self, problems: &[Problem]) -> CommandResult {
        for problem in problems {
            match self.json {
                true => self.object(&serde_json::json!({ "file": problem.file, "line": problem.line, "message": problem.cause.describe().as_str() }))?,
                false => print_notice(problem),
            }
        }
        fail_if(!problems.is_empty())
    }

    pub fn flush(&mut self) -> CommandResult {
        self.writer.flush().map_err(Failure::of_output)
    }
}
