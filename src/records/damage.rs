//! The ways in which a journal can be damaged.

use super::journal::FILE_NAME;
use crate::base::i18n::Text;

/// Damage beyond the first few places is counted and not listed.
const MAX_LISTED: usize = 3;

/// One damaged place in the journal.
#[derive(Debug, Clone, PartialEq)]
pub enum Damage {
    Unreadable {
        line: u64,
        expected_seq: u64,
    },
    Missing {
        line: u64,
        first_seq: u64,
        last_seq: u64,
    },
    /// The record does not follow from the one before it.
    BrokenChain {
        line: u64,
        seq: u64,
    },
    /// The index has seen records that the journal no longer holds.
    Shortened {
        journal_seq: u64,
        indexed_seq: u64,
    },
}

impl Damage {
    /// The number of the first record that it affects.
    pub fn first_seq(&self) -> u64 {
        match *self {
            Self::Unreadable { expected_seq, .. } => expected_seq,
            Self::Missing { first_seq, .. } => first_seq,
            Self::BrokenChain { seq, .. } => seq,
            Self::Shortened { journal_seq, .. } => journal_seq + 1,
        }
    }

    pub fn describe(&self) -> Text {
        match self {
            Self::Unreadable { line, expected_seq } => msg!(
                "records.unreadable",
                file = FILE_NAME,
                line = line,
                seq = expected_seq
            ),
            Self::Missing {
                line,
                first_seq,
                last_seq,
            } => msg!(
                "records.missing",
                file = FILE_NAME,
                line = line,
                first = first_seq,
                last = last_seq
            ),
            Self::BrokenChain { line, seq } => msg!(
                "records.broken_chain",
                file = FILE_NAME,
                line = line,
                seq = seq
            ),
            Self::Shortened {
                journal_seq,
                indexed_seq,
            } => msg!(
                "records.shortened",
                file = FILE_NAME,
                holds = journal_seq,
                held = indexed_seq
            ),
        }
    }
}

/// One message for all the damage, if there is any.
pub fn summarise(damage: &[Damage]) -> Option<Text> {
    if damage.is_empty() {
        return None;
    }
    let listed = damage.iter().take(MAX_LISTED);
    let mut parts: Vec<Text> = listed.map(Damage::describe).collect();
    if damage.len() > MAX_LISTED {
        parts.push(msg!("records.more_damage", n = damage.len() - MAX_LISTED));
    }
    Some(Text::join(&parts, " "))
}
