//! When a task by the calendar next falls due. Everything here is a plain local date.

use chrono::{Datelike, Days, Months, NaiveDate};
use serde::{Deserialize, Serialize};

const MAX_NOTICE_DAYS: i64 = 7;
/// Lists of dates stop here, because a date that overflows stays at the last that there is.
const END_YEAR: i32 = 9999;

/// A unit of the calendar.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    Days,
    Weeks,
    Months,
    Years,
}

/// Such as three months.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Interval {
    pub count: u32,
    pub unit: Unit,
}

/// What the next due date is counted from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    /// Counted from the anchor date, whenever the work is done.
    #[default]
    Fixed,
    /// Counted from the last completion.
    Floating,
}

impl Basis {
    pub fn floating_if(floating: bool) -> Self {
        if floating {
            Self::Floating
        } else {
            Self::Fixed
        }
    }
}

impl Interval {
    /// Counted from `start` in one step: stepping month by month from 31 January would stick at the 28th.
    pub fn after(self, start: NaiveDate, times: u32) -> NaiveDate {
        let count = self.count.saturating_mul(times);
        let date = match self.unit {
            Unit::Days => start.checked_add_days(Days::new(count.into())),
            Unit::Weeks => start.checked_add_days(Days::new(u64::from(count) * 7)),
            Unit::Months => start.checked_add_months(Months::new(count)),
            Unit::Years => start.checked_add_months(Months::new(count.saturating_mul(12))),
        };
        date.unwrap_or(NaiveDate::MAX)
    }

    pub fn longest_days(self) -> i64 {
        let unit = match self.unit {
            Unit::Days => 1,
            Unit::Weeks => 7,
            Unit::Months => 31,
            Unit::Years => 366,
        };
        i64::from(self.count.max(1)) * unit
    }

    /// The number of the first occurrence that is later than `date`. The anchor itself is number 0.
    fn first_after(self, anchor: NaiveDate, date: NaiveDate) -> u32 {
        let elapsed_days = (date - anchor).num_days();
        let at_least = u32::try_from(elapsed_days / self.longest_days()).unwrap_or(0);
        (at_least..u32::MAX)
            .find(|number| self.after(anchor, *number) > date)
            .unwrap_or(u32::MAX)
    }

    /// How many days before it is due a task is called due soon: a quarter of its interval.
    pub fn notice_days(self) -> i64 {
        (self.longest_days() / 4).min(MAX_NOTICE_DAYS)
    }
}

/// A task's calendar, with the completions so far applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recurrence {
    interval: Interval,
    basis: Basis,
    anchor: NaiveDate,
    /// The number of the first occurrence that has not been settled.
    pending: u32,
    last_done: Option<NaiveDate>,
}

impl Recurrence {
    pub fn new(interval: Interval, basis: Basis, anchor: NaiveDate) -> Self {
        Self {
            interval,
            basis,
            anchor,
            pending: 1,
            last_done: None,
        }
    }

    /// Takes completions in order of date.
    pub fn complete(&mut self, date: NaiveDate) {
        // The anchor stands for the last time the work was done, and one day's work counts once.
        if date < self.anchor || self.last_done.is_some_and(|last| date <= last) {
            return;
        }
        self.last_done = Some(date);
        let upcoming = self.interval.first_after(self.anchor, date);
        if self.pending < upcoming {
            // Late work settles every occurrence that was missed.
            self.pending = upcoming;
        } else if self.pending == upcoming && self.is_in_later_half(upcoming, date) {
            // Early work settles the coming occurrence, and doing it yet again settles no more.
            self.pending = upcoming.saturating_add(1);
        }
    }

    /// Whether `date` is at least halfway to the occurrence with this number. Work before that belongs
    /// to the occurrence before, and to count it would leave nearly two intervals without any.
    fn is_in_later_half(&self, number: u32, date: NaiveDate) -> bool {
        let start = self.interval.after(self.anchor, number.saturating_sub(1));
        let end = self.interval.after(self.anchor, number);
        date - start >= end - date
    }

    pub fn due_on(&self) -> NaiveDate {
        self.upcoming(0)
    }

    /// The date that comes `later` occurrences after the pending one.
    fn upcoming(&self, later: u32) -> NaiveDate {
        let (start, next) = match self.basis {
            Basis::Fixed => (self.anchor, self.pending),
            Basis::Floating => (self.last_done.unwrap_or(self.anchor), 1),
        };
        self.interval.after(start, next.saturating_add(later))
    }

    /// The pending occurrence and those after today, if each is done on time, up to `last`.
    pub fn dates_until(&self, today: NaiveDate, last: NaiveDate) -> Vec<NaiveDate> {
        let due = self.due_on();
        let mut done = *self;
        done.complete(due.max(today));
        let mut dates = Vec::new();
        if due <= last {
            dates.push(due);
        }
        for later in 0.. {
            let date = done.upcoming(later);
            if date > last || date.year() >= END_YEAR {
                break;
            }
            if date > due {
                dates.push(date);
            }
        }
        dates
    }
}

#[cfg(test)]
mod tests;
