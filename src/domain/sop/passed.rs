//! How long a check that has passed stays good.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::base::clock::{self, Time};

/// The last run of a procedure that was completed.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Passed {
    /// A check is as old as its first step, however long it was left open.
    pub started: Time,
    /// The latest time in the records when it ended. That is its own end, unless the clock was behind.
    pub newest_record: Time,
}

impl Passed {
    /// It must be fresh both by the clock and by the records, so that setting the clock back revives no
    /// old check, and one that was made on a slow clock still runs out.
    pub fn is_fresh(&self, max_age: TimeDelta, now: Time, newest_record: Option<Time>) -> bool {
        let by_clock = now - self.started <= max_age && !clock::is_behind(now, Some(self.started));
        let by_records = newest_record.is_none_or(|newest| newest - self.newest_record <= max_age);
        by_clock && by_records
    }
}
