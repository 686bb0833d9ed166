//! What set an order off, and whether that is still good enough to act on.

use std::time::{Duration, Instant};

use super::OrderError;
use crate::base::error::Error;

/// After this long, whoever pressed the key may have a hand in the machine.
pub const ORDER_LIFETIME: Duration = Duration::from_secs(2);

/// The key press or command behind a request.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Trigger {
    pub at: Instant,
    pub kind: TriggerKind,
}

/// How sure it is that a person meant it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TriggerKind {
    /// A key of its own, or a command.
    Deliberate,
    /// A form was opened and answered before it could have been seen.
    TypedAhead,
    /// One key among many that came together.
    Pasted,
    /// A refused request, made again once somebody has signed in.
    AfterSignIn,
}

/// The harm that an order can do if nobody wants it any more.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Risk {
    None,
    /// It changes a zero, a lock or a speed.
    Changes,
    Moves,
}

impl Trigger {
    pub fn now() -> Self {
        Self::deliberate(Instant::now())
    }

    pub fn deliberate(at: Instant) -> Self {
        Self {
            at,
            kind: TriggerKind::Deliberate,
        }
    }

    /// Whether an order with this risk may still be carried out.
    pub fn check(self, risk: Risk, now: Instant) -> Result<(), Error> {
        if risk == Risk::None {
            return Ok(());
        }
        if now.saturating_duration_since(self.at) > ORDER_LIFETIME {
            return Err(OrderError::Expired.into());
        }
        let moves = risk == Risk::Moves;
        match self.kind {
            TriggerKind::Pasted => Err(OrderError::Pasted.into()),
            TriggerKind::TypedAhead if moves => Err(OrderError::Pasted.into()),
            TriggerKind::AfterSignIn if moves => Err(OrderError::AfterSignIn.into()),
            TriggerKind::Deliberate | TriggerKind::TypedAhead | TriggerKind::AfterSignIn => Ok(()),
        }
    }
}
