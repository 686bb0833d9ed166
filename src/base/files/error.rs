//! Why a file cannot be read or written.

use std::path::Path;
use std::{fmt, io};

use rustix::io::Errno;
use serde::{Deserialize, Serialize};

use super::MIB;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;

/// A file that cannot be taken as input.
#[derive(Debug)]
pub enum FileError {
    Unreadable(io::Error),
    TooLarge { max_bytes: u64 },
    Binary,
    UnknownEncoding(String),
}

impl UserError for FileError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::Unreadable(error) if error.kind() == io::ErrorKind::NotFound => {
                ErrorCode::NotFound
            }
            Self::Unreadable(error) if Errno::from_io_error(error) == Some(Errno::IO) => {
                ErrorCode::Storage
            }
            Self::Unreadable(_)
            | Self::TooLarge { .. }
            | Self::Binary
            | Self::UnknownEncoding(_) => ErrorCode::BadInput,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::Unreadable(error) => error.describe(),
            Self::TooLarge { max_bytes } => msg!("file.too_large", n = max_bytes / MIB),
            Self::Binary => msg!("file.binary"),
            Self::UnknownEncoding(name) => msg!("file.encoding", name = name),
        }
    }
}

/// Something wrong in a file: where it is, and what it is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Problem {
    pub file: String,
    pub line: Option<usize>,
    pub cause: Error,
}

impl Problem {
    pub fn new(file: &Path, line: Option<usize>, cause: impl Into<Error>) -> Self {
        Self {
            file: file.display().to_string(),
            line,
            cause: cause.into(),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "{}:{line}: {}", self.file, self.cause),
            None => write!(formatter, "{}: {}", self.file, self.cause),
        }
    }
}

impl UserError for Problem {
    fn code(&self) -> ErrorCode {
        self.cause.code()
    }

    fn describe(&self) -> Text {
        Text::in_both(|| self.to_string())
    }
}

impl UserError for io::Error {
    fn code(&self) -> ErrorCode {
        match self.kind() {
            io::ErrorKind::NotFound => ErrorCode::NotFound,
            io::ErrorKind::IsADirectory | io::ErrorKind::InvalidData => ErrorCode::BadInput,
            _ => ErrorCode::Storage,
        }
    }

    fn describe(&self) -> Text {
        match self.kind() {
            io::ErrorKind::NotFound => msg!("file.not_found"),
            io::ErrorKind::PermissionDenied => msg!("file.denied"),
            io::ErrorKind::IsADirectory => msg!("file.is_folder"),
            io::ErrorKind::StorageFull
            | io::ErrorKind::QuotaExceeded
            | io::ErrorKind::FileTooLarge => {
                msg!("file.full")
            }
            io::ErrorKind::ReadOnlyFilesystem => msg!("file.read_only"),
            _ => Text::same(self.to_string()),
        }
    }
}

/// For `map_err`: says on which file the operation failed.
pub fn failed(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| Problem::new(path, None, error)
}

/// As [`failed`], for a file that the user gave as input.
pub fn unreadable(path: &Path) -> impl Fn(io::Error) -> Problem {
    move |error| Problem::new(path, None, FileError::Unreadable(error))
}
