//! Errors as values. Each module has an enum of its own causes, which is put into words only at the edge.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::i18n::Text;

/// The kind of a failure, for scripts. These names never change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ErrorCode {
    /// A value, or a file's content, is wrong.
    BadInput,
    /// A file, machine, procedure or record does not exist.
    NotFound,
    /// The person is unknown, or lacks the PIN, the role or the training.
    NotPermitted,
    /// An interlock stands in the way: a lock, a fault, an overdue task or a missing check.
    Blocked,
    /// The request is sound, but does not fit the present state of the run, the record or the machine.
    WrongState,
    /// A port, a machine, the broker or the open console cannot be reached.
    LinkDown,
    /// A machine refused an order, or did not do as it was told.
    Machine,
    /// A stop, a signal or a "no" ended the work, or its order expired.
    Stopped,
    /// The disk failed, or the records are damaged.
    Storage,
    /// The command line is wrong.
    Usage,
    /// A check ran, and found the problems that it printed.
    ProblemsFound,
}

/// A cause of failure that a person can be told of, in both languages.
pub trait UserError: fmt::Debug + Send + Sync + 'static {
    fn code(&self) -> ErrorCode;

    /// What happened, and how to put it right.
    fn describe(&self) -> Text;
}

/// Any [`UserError`], for functions that can fail for the causes of several modules.
#[derive(Debug, Clone)]
pub struct Error(Arc<dyn UserError>);

impl Error {
    pub fn code(&self) -> ErrorCode {
        self.0.code()
    }

    pub fn describe(&self) -> Text {
        self.0.describe()
    }

    fn described(&self) -> Described {
        Described {
            code: self.code(),
            message: self.describe(),
        }
    }
}

impl<E: UserError> From<E> for Error {
    fn from(cause: E) -> Self {
        Self(Arc::new(cause))
    }
}

/// In the language of this thread.
impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe().fmt(formatter)
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Self) -> bool {
        self.described() == other.described()
    }
}

/// An error as it crosses the station's socket.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Described {
    code: ErrorCode,
    message: Text,
}

impl UserError for Described {
    fn code(&self) -> ErrorCode {
        self.code
    }

    fn describe(&self) -> Text {
        self.message.clone()
    }
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.described().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Error {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Described::deserialize(deserializer).map(Self::from)
    }
}
