//! Hashing PINs, and slowing down whoever guesses them.

use std::fmt;
use std::ops::RangeInclusive;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{PasswordHasher, PasswordVerifier};
use serde::{Deserialize, Serialize};

use crate::base::clock::Time;
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;

const PIN_LENGTHS: RangeInclusive<usize> = 4..=12;
const FREE_TRIES: u32 = 3;
const FIRST_DELAY_SECONDS: i64 = 5;
const LONGEST_DELAY_SECONDS: i64 = 900;
/// Enough to pass the longest delay, and too few to overflow.
const MAX_DOUBLINGS: u32 = 16;

/// A PIN as it was typed. It is never printed or stored.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Pin(pub String);

impl fmt::Debug for Pin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Pin(..)")
    }
}

/// Argon2id, in the PHC string format.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PinHash(String);

/// Why a PIN cannot be set.
#[derive(Debug)]
enum PinError {
    /// It carries no value, because the value is a secret.
    Malformed,
    HashFailed(String),
}

impl UserError for PinError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::Malformed => ErrorCode::BadInput,
            Self::HashFailed(_) => ErrorCode::Storage,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::Malformed => msg!("people.pin_form"),
            Self::HashFailed(error) => msg!("people.hash_failed", error = error),
        }
    }
}

impl Pin {
    pub fn hash(&self) -> Result<PinHash, Error> {
        let digits = self.0.as_bytes();
        if !PIN_LENGTHS.contains(&digits.len()) || !digits.iter().all(u8::is_ascii_digit) {
            return Err(PinError::Malformed.into());
        }
        match Argon2::default().hash_password(digits) {
            Ok(hash) => Ok(PinHash(hash.to_string())),
            Err(error) => Err(PinError::HashFailed(error.to_string()).into()),
        }
    }
}

/// A person's PIN, and the wrong tries since the last right one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PinGuard {
    pub hash: PinHash,
    pub wrong_tries: u32,
    pub last_wrong: Option<Time>,
}

impl PinGuard {
    pub fn new(hash: PinHash) -> Self {
        Self {
            hash,
            wrong_tries: 0,
            last_wrong: None,
        }
    }

    pub fn accepts(&self, pin: &Pin) -> bool {
        let Ok(hash) = PasswordHash::new(&self.hash.0) else {
            return false;
        };
        Argon2::default()
            .verify_password(pin.0.as_bytes(), &hash)
            .is_ok()
    }

    /// Seconds until the next try is looked at.
    pub fn wait(&self, now: Time) -> Option<i64> {
        let doublings = self.wrong_tries.checked_sub(FREE_TRIES)?.min(MAX_DOUBLINGS);
        let delay = (FIRST_DELAY_SECONDS << doublings).min(LONGEST_DELAY_SECONDS);
        let elapsed = (now - self.last_wrong?).num_seconds();
        (elapsed < delay).then_some(delay - elapsed)
    }

    pub fn clock_went_back(&self, now: Time) -> bool {
        self.last_wrong
            .is_some_and(|last| (last - now).num_seconds() > FIRST_DELAY_SECONDS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::clock::at;

    #[test]
    fn a_pin_is_salted_and_checked() {
        let pin = Pin("4821".into());
        let guard = PinGuard::new(pin.hash().unwrap());
        assert!(guard.hash.0.starts_with("$argon2id$"));
        assert_ne!(guard.hash, pin.hash().unwrap());
        assert!(guard.accepts(&pin) && !guard.accepts(&Pin("4822".into())));
        assert!(Pin("123".into()).hash().is_err() && Pin("abcd".into()).hash().is_err());
    }

    #[test]
    fn the_delay_doubles_up_to_a_limit() {
        let now = at("2026-06-01 10:00");
        let guard = |wrong_tries| PinGuard {
            hash: PinHash(String::new()),
            wrong_tries,
            last_wrong: Some(now),
        };
        let waits = [2, 3, 4, 5, 400].map(|tries| guard(tries).wait(now));
        assert_eq!(waits, [None, Some(5), Some(10), Some(20), Some(900)]);
        assert_eq!(guard(400).wait(at("2026-06-01 10:15")), None);
        assert_eq!(guard(400).wait(at("2026-06-01 09:00")), Some(4500));
    }
}
