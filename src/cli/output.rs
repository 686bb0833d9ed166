//! What a command prints, and the ways in which it can fail.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use serde::Serialize;

use super::hints::RefusalWithHints;
use crate::base::error::Error;
use crate::base::input::printable;
use crate::base::platform::stdio::OutputStream;
use crate::station::Refusal;

/// Returns to the start of the line, and erases it.
const CLEAR_LINE: &str = "\r\x1b[K";

/// Why a command did not finish. It decides the exit status.
#[derive(Debug)]
pub enum Failure {
    Failed(Error),
    /// The command line is wrong.
    Usage(Error),
    /// A problem was found, and has been printed.
    Found,
    /// The person answered no to a question, and needs no message about it.
    Declined,
    /// The reader closed standard output, as `head` does.
    PipeClosed,
}

/// What every command returns.
pub type CommandResult = Result<(), Failure>;

/// For a check that has already printed its problems.
pub fn fail_if(problem_found: bool) -> CommandResult {
    if problem_found {
        Err(Failure::Found)
    } else {
        Ok(())
    }
}

impl Failure {
    pub fn usage(cause: impl Into<Error>) -> Self {
        Self::Usage(cause.into())
    }

    fn from_stdout(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            Self::PipeClosed
        } else {
            error.into()
        }
    }
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(cause: E) -> Self {
        Self::Failed(cause.into())
    }
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            // `--by` is missing.
            Refusal::SignIn => Self::usage(RefusalWithHints(refusal)),
            Refusal::Failed(error) => Self::Failed(error),
            _ => RefusalWithHints(refusal).into(),
        }
    }
}

/// Prints one line on standard error.
pub fn print_notice(message: impl ToString) {
    let line = printable(&message.to_string()) + "\n";
    let _ = OutputStream::Stderr.write_all(line.as_bytes());
}

/// Says that a file was written.
pub fn wrote(path: &Path) {
    print_notice(t!("file.wrote", path = path.display()));
}

/// Shows the fraction done, on a terminal only. `None` erases it.
pub fn show_progress(fraction: Option<f64>) {
    if !io::stderr().is_terminal() {
        return;
    }
    let text = match fraction {
        Some(fraction) => t!("ui.loading", n = (fraction * 100.0).floor()),
        None => String::new(),
    };
    let _ = write!(io::stderr(), "{CLEAR_LINE}{text}");
}

/// Whether a person is at both standard input and standard output.
pub fn is_interactive() -> bool {
    io::stdin().is_terminal() && io::stdout().is_terminal()
}

/// Standard output, buffered.
pub struct Output {
    /// Whether `--json` was given.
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
        self.writer.write_all(bytes).map_err(Failure::from_stdout)
    }

    pub fn line(&mut self, line: impl ToString) -> CommandResult {
        let line = printable(&line.to_string());
        writeln!(self.writer, "{line}").map_err(Failure::from_stdout)
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = String>) -> CommandResult {
        for line in lines {
            self.line(line)?;
        }
        Ok(())
    }

    pub fn object(&mut self, object: &impl Serialize) -> CommandResult {
        let line = serde_json::to_string(object).map_err(io::Error::from)?;
        writeln!(self.writer, "{line}").map_err(Failure::from_stdout)
    }

    /// Prints the object with `--json`, and otherwise the lines.
    pub fn either(
        &mut self,
        object: &impl Serialize,
        lines: impl IntoIterator<Item = String>,
    ) -> CommandResult {
        if self.json {
            self.object(object)
        } else {
            self.lines(lines)
        }
    }

    pub fn flush(&mut self) -> CommandResult {
        self.writer.flush().map_err(Failure::from_stdout)
    }
}
