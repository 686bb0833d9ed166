//! A jog key that an alarm has stopped stays dead until it has been let go.
//!
//! Otherwise its next repeat would move the axis as soon as the alarm went away.

use std::time::Duration;

use tokio::time::Instant;

use crate::machines::rig::driver::Jog;

/// A terminal reports no release. A held key repeats sooner than this, even the first time.
const KEY_RELEASED_AFTER: Duration = Duration::from_millis(700);

/// A key that was down when an alarm ended or refused its jog.
pub struct LatchedKey {
    jog: Jog,
    /// The console sends no repeat while it waits for an answer, so a pause is counted from here.
    answered_at: Instant,
}

impl LatchedKey {
    pub fn new(jog: Jog) -> Self {
        Self {
            jog,
            answered_at: Instant::now(),
        }
    }

    /// Whether this jog comes from the same key, which has not been let go since.
    pub fn is_repeated_by(&self, jog: Jog, asked_at: Instant) -> bool {
        let is_same_key = jog.axis == self.jog.axis && jog.forward == self.jog.forward;
        is_same_key && asked_at < self.answered_at + KEY_RELEASED_AFTER
    }
}
