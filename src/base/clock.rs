//! Time. The rules take it as an argument; only a [`Clock`] reads it from the system.

use std::sync::LazyLock;
#[cfg(test)]
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use chrono::{
    DateTime, Datelike, FixedOffset, Local, NaiveDate, SecondsFormat, SubsecRound, TimeDelta,
};
use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;

/// A moment with the shop's offset from UTC, so that its local date never shifts afterwards.
pub type Time = DateTime<FixedOffset>;

/// Who did something, and when.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    pub by: String,
    pub at: Time,
}

/// Where the time comes from.
#[derive(Debug, Clone)]
pub enum Clock {
    System,
    /// The demo writes its sample history with this.
    Fixed(Time),
    #[cfg(test)]
    Manual(Arc<Mutex<Time>>),
}

impl Clock {
    pub fn now(&self) -> Time {
        match self {
            Self::System => Local::now().fixed_offset().trunc_subsecs(3),
            Self::Fixed(time) => *time,
            #[cfg(test)]
            Self::Manual(time) => *time.lock().unwrap(),
        }
    }

    /// Monotonic time, which setting the date does not move. Ages are measured with it.
    pub fn ticks(&self) -> Duration {
        static START: LazyLock<Instant> = LazyLock::new(Instant::now);
        match self {
            Self::System => START.elapsed(),
            _ => Duration::from_millis(self.now().timestamp_millis().unsigned_abs()),
        }
    }
}

/// No copy of this program existed before this year.
pub const FIRST_YEAR: i32 = 2026;

/// A time server's correction is smaller than this.
const TOLERANCE: TimeDelta = TimeDelta::minutes(10);

/// A clock that is further than this past the newest record is taken to be wrong.
const MAX_IDLE_TIME: TimeDelta = TimeDelta::days(2 * 365);

const POLL_PERIOD: Duration = Duration::from_millis(1);

const SECONDS_PER_MINUTE: i64 = 60;
const SECONDS_PER_HOUR: i64 = 60 * SECONDS_PER_MINUTE;
const SECONDS_PER_DAY: i64 = 24 * SECONDS_PER_HOUR;

/// Whether the clock shows a time well before one that has been recorded.
pub fn is_behind(now: Time, recorded: Option<Time>) -> bool {
    recorded.is_some_and(|recorded| recorded - now > TOLERANCE)
}

/// The day by which tasks are judged: the later of the clock's and the records'.
pub fn today(now: Time, newest_record: Option<Time>) -> NaiveDate {
    let newest = newest_record.unwrap_or(now);
    now.date_naive().max(newest.date_naive())
}

/// Why the clock cannot be right, if it cannot. A Raspberry Pi has no battery and boots in the past.
pub fn warning(now: Time, newest_record: Option<Time>) -> Option<Text> {
    if now.year() < FIRST_YEAR {
        return Some(msg!("clock.too_early", now = minute(now)));
    }
    let newest = newest_record?;
    if is_behind(now, newest_record) {
        return Some(msg!(
            "clock.behind",
            now = minute(now),
            newest = minute(newest)
        ));
    }
    if newest.year() >= FIRST_YEAR && now - newest > MAX_IDLE_TIME {
        return Some(msg!(
            "clock.ahead",
            now = minute(now),
            newest = minute(newest)
        ));
    }
    None
}

/// The date and the time, to the minute.
pub fn minute(time: Time) -> String {
    time.format("%Y-%m-%d %H:%M").to_string()
}

/// The date and the time, to the second.
pub fn second(time: Time) -> String {
    time.format("%Y-%m-%d %H:%M:%S").to_string()
}

pub fn rfc3339(time: Time) -> String {
    time.to_rfc3339_opts(SecondsFormat::Millis, false)
}

/// The time of day for today's events, and the date as well for older ones.
pub fn recent(time: Time, now: Time) -> String {
    if time.date_naive() == now.date_naive() {
        time.format("%H:%M").to_string()
    } else {
        minute(time)
    }
}

/// Blocks until the condition holds, or the timeout has passed.
pub fn wait_until(timeout: Duration, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() && start.elapsed() < timeout {
        thread::sleep(POLL_PERIOD);
    }
}

/// A length of time in the largest unit of which it has at least two.
pub fn span(seconds: i64) -> String {
    if seconds < 2 * SECONDS_PER_MINUTE {
        t!("clock.seconds", n = seconds.max(0))
    } else if seconds < 2 * SECONDS_PER_HOUR {
        t!("clock.minutes", n = seconds / SECONDS_PER_MINUTE)
    } else if seconds < 2 * SECONDS_PER_DAY {
        let hours = seconds as f64 / SECONDS_PER_HOUR as f64;
        t!("clock.hours", n = format!("{hours:.1}"))
    } else {
        t!("clock.days", n = seconds / SECONDS_PER_DAY)
    }
}

/// Reads `2026-06-01 10:00` as a time in Jakarta.
#[cfg(test)]
pub fn at(text: &str) -> Time {
    DateTime::parse_from_rfc3339(&format!("{}:00+07:00", text.replace(' ', "T"))).unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plainly_wrong_clock_is_reported() {
        let newest = Some(at("2026-06-01 10:00"));
        assert!(warning(at("1970-01-01 07:00"), None).is_some());
        assert!(warning(at("2026-05-31 10:00"), newest).is_some());
        assert!(warning(at("2036-06-01 10:00"), newest).is_some());
        assert_eq!(warning(at("2026-06-01 09:55"), newest), None);
        assert_eq!(warning(at("2026-12-01 10:00"), newest), None);
        assert_eq!(
            warning(at("2026-12-01 10:00"), Some(at("1970-01-01 07:00"))),
            None
        );
    }
}
