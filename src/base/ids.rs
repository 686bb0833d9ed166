//! Identifiers, each its own type so that one cannot stand in for another.

use std::fmt;

use serde::{Deserialize, Serialize};

const MAX_SLUG_BYTES: usize = 48;

macro_rules! identifier {
    ($(#[$attribute:meta])* $name:ident($inner:ty)) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub $inner);

        impl fmt::Display for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(formatter)
            }
        }
    };
}

identifier!(
    /// The name of a machine's file, such as `lathe`.
    MachineId(String)
);
identifier!(
    /// Short for the hash of a procedure's content.
    Revision(String)
);
identifier!(
    /// One run of a procedure.
    #[derive(Copy)]
    RunId(u64)
);
identifier!(
    /// One entry of the fault log.
    #[derive(Copy)]
    FaultId(u64)
);
identifier!(
    /// A work order.
    #[derive(Copy)]
    OrderId(u64)
);
identifier!(
    /// A line of a machine's history.
    #[derive(Copy)]
    EntryId(u64)
);
identifier!(
    /// One specimen's pull.
    #[derive(Copy)]
    TestId(u64)
);
identifier!(
    /// One run of a G-code program.
    #[derive(Copy)]
    JobId(u64)
);

impl From<&str> for MachineId {
    fn from(name: &str) -> Self {
        Self(name.trim().to_lowercase())
    }
}

/// Whether a name is safe as a file name, a database key and a command-line word.
pub fn is_slug(name: &str) -> bool {
    (1..=MAX_SLUG_BYTES).contains(&name.len())
        && !name.starts_with('-')
        && name
            .bytes()
            .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_'))
}
