//! Time. The rules take it as an argument; only a [`Clock`] reads it from the system.

use std::sync::LazyLock;
use std::thread;
use std::time::{Duration, Instant};

use chrono::{
    DateTime, Datelike, FixedOffset, Local, NaiveDate, SecondsFormat, SubsecRound, TimeDelta,
};
use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;

#[cfg(test)]
use std::sync::{Arc, Mutex};

/// A moment with the shop's offset from UTC, so that its local date never shifts afterwards.
pub type Time = DateTime<FixedOffset>;

/// Who did something, and when.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    pub by: String,
    pub at: Time,
}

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

    /// Time that only goes forward, whatever is done to the date. Ages are measured with it.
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

pub fn is_behind(now: Time, recorded: Option<Time>) -> bool {
    recorded.is_some_and(|recorded| recorded - now > TOLERANCE)
}

/// The day by which tasks are judged: the later of the clock's and the records'.
pub fn today(now: Time, newest_record: Option<Time>) -> NaiveDate {
    now.date_naive()
        .max(newest_record.unwrap_or(now).date_naive())
}

/// Why the clock cannot be right, if it cannot. A Raspberry Pi has no battery and wakes in the past.
pub fn doubt(now: Time, newest_record: Option<Time>) -> Option<Text> {
    let shown = minute(now);
    match newest_record {
        _ if now.year() < FIRST_YEAR => Some(msg!("clock.too_early", now = shown)),
        Some(newest) if is_behind(now, newest_record) => {
            Some(msg!("clock.behind", now = shown, newest = minute(newest)))
        }
        Some(newest) if newest.year() >= FIRST_YEAR && now - newest > TimeDelta::days(730) => {
            Some(msg!("clock.ahead", now = shown, newest = minute(newest)))
        }
        _ => None,
    }
}

pub fn minute(time: Time) -> String {
    time.format("%Y-%m-%d %H:%M").to_string()
}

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

/// Blocks until it holds, or the patience has run out.
pub fn wait_until(timeout: Duration, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() && start.elapsed() < timeout {
        thread::sleep(Duration::from_millis(1));
    }
}

/// A length of time in the largest unit that reads well.
pub fn span(seconds: i64) -> String {
    match seconds.max(0) {
        short @ ..120 => t!("clock.seconds", n = short),
        120..7_200 => t!("clock.minutes", n = seconds / 60),
        7_200..172_800 => t!("clock.hours", n = format!("{:.1}", seconds as f64 / 3600.0)),
        _ => t!("clock.days", n = seconds / 86_400),
    }
}

#[cfg(test)]
pub fn at(text: &str) -> Time {
    DateTime::parse_from_rfc3339(&format!("{}:00+07:00", text.replace(' ', "T"))).unwrap()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plainly_wrong_clock_is_doubted() {
        let newest = Some(at("2026-06-01 10:00"));
        assert!(doubt(at("1970-01-01 07:00"), None).is_some());
        assert!(doubt(at("2026-05-31 10:00"), newest).is_some());
        assert!(doubt(at("2036-06-01 10:00"), newest).is_some());
        assert_eq!(doubt(at("2026-06-01 09:55"), newest), None);
        assert_eq!(doubt(at("2026-12-01 10:00"), newest), None);
        assert_eq!(
            doubt(at("2026-12-01 10:00"), Some(at("1970-01-01 07:00"))),
            None
        );
    }
}
