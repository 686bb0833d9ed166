//! How a command ends: its exit status, and what it last prints on standard error.

use std::io::Write;
use std::process::ExitCode;

use clap::error::ErrorKind;
use serde_json::json;

use super::error::CommandError;
use super::output::{CommandResult, Failure, print_notice};
use crate::base::error::{Error, ErrorCode};
use crate::base::input;
use crate::base::platform::stdio::OutputStream;

const STATUS_FAILED: u8 = 1;
const STATUS_USAGE: u8 = 2;

/// How a failure is reported.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorFormat {
    Text,
    /// The text, and then one JSON object as the last line.
    Json,
}

impl ErrorFormat {
    pub fn json_if(json: bool) -> Self {
        if json { Self::Json } else { Self::Text }
    }
}

/// Reports the result of a command. Nothing may be printed afterwards.
pub fn finish(result: CommandResult, format: ErrorFormat) -> ExitCode {
    let (error, status) = match result {
        Ok(()) | Err(Failure::PipeClosed) => return ExitCode::SUCCESS,
        Err(Failure::Found) => (Error::from(CommandError::ProblemsFound), STATUS_FAILED),
        Err(Failure::Declined) => (Error::from(CommandError::Declined), STATUS_FAILED),
        Err(Failure::Failed(error)) => {
            print_notice(&error);
            (error, STATUS_FAILED)
        }
        Err(Failure::Usage(error)) => {
            print_notice(&error);
            (error, STATUS_USAGE)
        }
    };
    if format == ErrorFormat::Json {
        print_error_object(error.code(), &error.to_string());
    }
    ExitCode::from(status)
}

/// Reports a command line that was not run: a wrong one, or `--help` or `--version`.
pub fn finish_unparsed(error: &clap::Error, format: ErrorFormat) -> ExitCode {
    let _ = error.print();
    if !error.use_stderr() {
        return ExitCode::SUCCESS;
    }
    if format == ErrorFormat::Json {
        print_error_object(ErrorCode::Usage, &usage_message(error));
    }
    ExitCode::from(STATUS_USAGE)
}

/// The first paragraph of clap's message, without the usage and the tips that follow it.
fn usage_message(error: &clap::Error) -> String {
    if error.kind() == ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand {
        // Here clap prints the help, which does not say what was wrong.
        return ErrorKind::MissingSubcommand.to_string();
    }
    let rendered = error.render().to_string();
    let paragraph = rendered.split("\n\n").next().unwrap_or_default();
    input::clean(paragraph.trim_start_matches("error: "))
}

fn print_error_object(code: ErrorCode, message: &str) {
    let object = json!({ "error": code, "message": input::printable(message) });
    let line = format!("{object}\n");
    let _ = OutputStream::Stderr.write_all(line.as_bytes());
}

#[cfg(test)]
mod tests {
    use clap::{Arg, Command};

    use super::*;

    fn message_for(words: &[&str]) -> String {
        let show = Command::new("show").arg(Arg::new("ID").required(true));
        let program = Command::new("shop")
            .arg_required_else_help(true)
            .subcommand(show);
        usage_message(&program.try_get_matches_from(words).unwrap_err())
    }

    #[test]
    fn a_usage_message_is_one_line_that_says_what_is_wrong() {
        assert_eq!(
            message_for(&["shop", "show"]),
            "the following required arguments were not provided: <ID>"
        );
        assert_eq!(
            message_for(&["shop", "shw"]),
            "unrecognized subcommand 'shw'"
        );
        assert!(message_for(&["shop"]).contains("subcommand is required"));
    }
}
