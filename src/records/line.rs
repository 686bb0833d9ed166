//! One record as one line of JSON that ends in its own hash.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Event;
use crate::base::clock::{Stamp, Time};

/// The first half of a SHA-256, in hex.
const HASH_CHARS: usize = 32;
const OPENING: &[u8] = b"{\"seq\":";
const HASH_KEY: &[u8] = b",\"hash\":\"";
const CLOSING: &[u8] = b"\"}";

/// Events that were stored together or not at all.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    /// Counts from 1.
    pub seq: u64,
    pub at: Time,
    /// Empty where the station itself acted.
    pub by: String,
    /// The hash of the record before.
    pub prev: String,
    pub events: Vec<Event>,
    #[serde(default, skip_serializing)]
    pub hash: String,
}

fn hash_of(body: &[u8]) -> String {
    hex::encode(&Sha256::digest(body)[..HASH_CHARS / 2])
}

fn find(bytes: &[u8], pattern: &[u8]) -> Option<usize> {
    bytes
        .windows(pattern.len())
        .position(|window| window == pattern)
}

fn find_last(bytes: &[u8], pattern: &[u8]) -> Option<usize> {
    bytes
        .windows(pattern.len())
        .rposition(|window| window == pattern)
}

impl Record {
    pub fn stamp(&self) -> Stamp {
        Stamp {
            by: self.by.clone(),
            at: self.at,
        }
    }

    /// Computes the hash, and gives the line with its line end.
    pub fn seal(&mut self) -> serde_json::Result<Vec<u8>> {
        let mut line = serde_json::to_vec(self)?;
        // The hash goes inside the closing brace.
        line.pop();
        self.hash = hash_of(&line);
        line.extend(HASH_KEY);
        line.extend(Self::line_ending(&self.hash));
        Ok(line)
    }

    /// The last bytes of the line that has this hash.
    pub fn line_ending(hash: &str) -> Vec<u8> {
        [hash.as_bytes(), CLOSING, b"\n"].concat()
    }

    /// `None` unless the line is exactly as it was sealed.
    pub fn unseal(line: &[u8]) -> Option<Self> {
        let line = line.trim_ascii_end();
        let unclosed = line.strip_suffix(CLOSING)?;
        let (before_hash, hash) = unclosed.split_last_chunk::<HASH_CHARS>()?;
        let body = before_hash.strip_suffix(HASH_KEY)?;
        if hash_of(body).as_bytes() != hash {
            return None;
        }
        serde_json::from_slice(line).ok()
    }

    /// The whole records inside a damaged line: a corrupted line end joins two good ones.
    pub fn salvage(line: &[u8]) -> Vec<Self> {
        let mut records = Vec::new();
        let mut rest = line;
        while let Some(start) = find(rest, OPENING) {
            rest = &rest[start..];
            let next_start = match find(&rest[1..], OPENING) {
                Some(index) => index + 1,
                None => rest.len(),
            };
            if let Some(record) = Self::unseal_prefix(&rest[..next_start]) {
                records.push(record);
            }
            rest = &rest[next_start..];
        }
        records
    }

    /// As [`Self::unseal`], ignoring whatever follows the record.
    fn unseal_prefix(bytes: &[u8]) -> Option<Self> {
        let body_length = find_last(bytes, HASH_KEY)?;
        let end = body_length + HASH_KEY.len() + HASH_CHARS + CLOSING.len();
        Self::unseal(bytes.get(..end)?)
    }
}
