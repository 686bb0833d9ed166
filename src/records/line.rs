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

impl Record {
    pub fn stamp(&self) -> Stamp {
        Stamp {
            by: self.by.clone(),
            at: self.at,
        }
    }

    /// Works out the hash, and gives the line with its line end.
    pub fn seal(&mut self) -> serde_json::Result<Vec<u8>> {
        let mut line = serde_json::to_vec(self)?;
        line.pop();
        self.hash = hash_of(&line);
        line.extend([HASH_KEY, self.hash.as_bytes(), CLOSING, b"\n"].concat());
        Ok(line)
    }

    /// Nothing unless the line is exactly as it was sealed.
    pub fn unseal(line: &[u8]) -> Option<Self> {
        let line = line.trim_ascii_end();
        let (rest, hash) = line
            .strip_suffix(CLOSING)?
            .split_last_chunk::<HASH_CHARS>()?;
        let intact = hash_of(rest.strip_suffix(HASH_KEY)?).as_bytes() == hash;
        intact.then(|| serde_json::from_slice(line).ok())?
    }

    /// The whole records inside a damaged line: a spoilt line end joins two good ones.
    pub fn salvage(mut line: &[u8]) -> Vec<Self> {
        let mut found = Vec::new();
        while let Some(start) = find(line, OPENING) {
            let rest = &line[start + 1..];
            let piece = &line[start..=start + find(rest, OPENING).unwrap_or(rest.len())];
            let seal = piece
                .windows(HASH_KEY.len())
                .rposition(|window| window == HASH_KEY);
            let end = seal.map(|seal| seal + HASH_KEY.len() + HASH_CHARS + CLOSING.len());
            found.extend(end.and_then(|end| Self::unseal(piece.get(..end)?)));
            line = &line[start + piece.len()..];
        }
        found
    }
}
