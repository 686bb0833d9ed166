//! The list of what a backup holds, which is stored in it.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::base::clock::Time;
use crate::base::i18n::Text;
use crate::records::identity::Origin;

pub const MANIFEST_FILE: &str = "bengkel-backup.json";
const COPY_BUFFER_BYTES: usize = 64 * 1024;

/// When and where a backup was made, and the files in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub made_at: Time,
    pub records: u64,
    /// What was already wrong with the records when they were copied.
    pub damage: Option<Text>,
    pub(super) files: BTreeMap<String, Checksum>,
    /// The permissions of each file and folder. Older backups have none.
    #[serde(default)]
    pub(super) modes: BTreeMap<String, u32>,
    #[serde(default)]
    pub(super) origin: Option<Origin>,
}

/// A file's length and hash. It is stored as a pair.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "(u64, String)", into = "(u64, String)")]
pub struct Checksum {
    pub length: u64,
    sha256: String,
}

impl From<(u64, String)> for Checksum {
    fn from((length, sha256): (u64, String)) -> Self {
        Self { length, sha256 }
    }
}

impl From<Checksum> for (u64, String) {
    fn from(checksum: Checksum) -> Self {
        (checksum.length, checksum.sha256)
    }
}

pub fn copy_with_checksum(source: impl Read, sink: &mut dyn Write) -> io::Result<Checksum> {
    let mut source = BufReader::with_capacity(COPY_BUFFER_BYTES, source);
    let mut hash = Sha256::new();
    let mut length = 0;
    loop {
        let bytes = source.fill_buf()?;
        let count = bytes.len();
        if count == 0 {
            let sha256 = hex::encode(hash.finalize());
            return Ok(Checksum { length, sha256 });
        }
        hash.update(bytes);
        sink.write_all(bytes)?;
        length += count as u64;
        source.consume(count);
    }
}
