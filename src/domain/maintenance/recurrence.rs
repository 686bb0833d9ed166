//! When a task by the calendar next falls due. Everything here is a plain local date.

use std::iter;

use chrono::{Datelike, Days, Months, NaiveDate};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unit {
    Days,
    Weeks,
    Months,
    Years,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Interval {
    pub count: u32,
    pub unit: Unit,
}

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
    /// Counted from `start` in one leap: stepping month by month from 31 January would stick at the 28th.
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
        let at_least = u32::try_from((date - anchor).num_days() / self.longest_days()).unwrap_or(0);
        (at_least..u32::MAX)
            .find(|number| self.after(anchor, *number) > date)
            .unwrap_or(u32::MAX)
    }

    /// How many days before it is due a task is called due soon.
    pub fn notice_days(self) -> i64 {
        (self.longest_days() / 4).min(7)
    }
}

/// A task's calendar, with the completions so far folded in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Recurrence {
    interval: Interval,
    basis: Basis,
    anchor: NaiveDate,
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

    fn upcoming(&self, later: u32) -> NaiveDate {
        match self.basis {
            Basis::Fixed => self
                .interval
                .after(self.anchor, self.pending.saturating_add(later)),
            Basis::Floating => self.interval.after(
                self.last_done.unwrap_or(self.anchor),
                later.saturating_add(1),
            ),
        }
    }

    /// The pending occurrence and those after today, if each is done on time, up to `last`.
    pub fn dates_until(&self, today: NaiveDate, last: NaiveDate) -> Vec<NaiveDate> {
        let due = self.due_on();
        let mut done = *self;
        done.complete(due.max(today));
        let later = (0..)
            .map(|later| done.upcoming(later))
            .take_while(|date| *date <= last && date.year() < 9999);
        iter::once(due)
            .filter(|due| *due <= last)
            .chain(later.filter(|date| *date > due))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use chrono::TimeZone;
    use proptest::prelude::*;

    use super::*;
    use crate::base::clock::Time;

    fn date(text: &str) -> NaiveDate {
        text.parse().unwrap()
    }

    fn every(count: u32, unit: Unit, basis: Basis, anchor: &str) -> Recurrence {
        Recurrence::new(Interval { count, unit }, basis, date(anchor))
    }

    fn due_after(mut recurrence: Recurrence, completions: &[&str]) -> String {
        completions
            .iter()
            .for_each(|done| recurrence.complete(date(done)));
        recurrence.due_on().to_string()
    }

    #[test]
    fn month_ends_are_clamped_without_drifting() {
        let monthly = every(1, Unit::Months, Basis::Fixed, "2026-01-31");
        assert_eq!(due_after(monthly, &[]), "2026-02-28");
        assert_eq!(due_after(monthly, &["2026-02-28"]), "2026-03-31");
        let yearly = every(1, Unit::Years, Basis::Fixed, "2024-02-29");
        assert_eq!(due_after(yearly, &[]), "2025-02-28");
        assert_eq!(due_after(yearly, &["2027-02-28"]), "2028-02-29");
    }

    #[test]
    fn early_work_settles_one_occurrence_and_late_work_all_that_were_missed() {
        let monthly = every(1, Unit::Months, Basis::Fixed, "2026-01-15");
        assert_eq!(due_after(monthly, &["2026-02-10"]), "2026-03-15");
        assert_eq!(
            due_after(monthly, &["2026-02-10", "2026-02-11", "2026-02-12"]),
            "2026-03-15"
        );
        assert_eq!(due_after(monthly, &["2026-06-20"]), "2026-07-15");
        assert_eq!(
            due_after(monthly, &["2026-06-20", "2026-06-20"]),
            "2026-07-15"
        );
        assert_eq!(due_after(monthly, &["2025-12-01"]), "2026-02-15");
    }

    #[test]
    fn early_work_counts_only_in_the_later_half_of_the_interval() {
        for (count, unit, anchor, done, due) in [
            (
                1,
                Unit::Months,
                "2026-03-10",
                &["2026-03-10"][..],
                "2026-04-10",
            ),
            (1, Unit::Months, "2026-03-10", &["2026-03-12"], "2026-04-10"),
            (1, Unit::Months, "2026-03-10", &["2026-03-25"], "2026-04-10"),
            (1, Unit::Months, "2026-03-10", &["2026-03-26"], "2026-05-10"),
            (
                1,
                Unit::Months,
                "2026-03-10",
                &["2026-03-12", "2026-04-08"],
                "2026-05-10",
            ),
            (
                1,
                Unit::Months,
                "2026-03-10",
                &["2026-04-08", "2026-04-10"],
                "2026-05-10",
            ),
            (
                1,
                Unit::Months,
                "2026-03-10",
                &["2026-04-10", "2026-04-11"],
                "2026-05-10",
            ),
            (
                1,
                Unit::Months,
                "2026-03-10",
                &["2026-04-12", "2026-04-13"],
                "2026-05-10",
            ),
            (1, Unit::Months, "2026-01-31", &["2026-02-13"], "2026-02-28"),
            (1, Unit::Months, "2026-01-31", &["2026-02-14"], "2026-03-31"),
            (
                1,
                Unit::Months,
                "2026-01-31",
                &["2026-02-28", "2026-03-01"],
                "2026-03-31",
            ),
            (1, Unit::Days, "2026-03-10", &["2026-03-10"], "2026-03-11"),
            (
                1,
                Unit::Days,
                "2026-03-10",
                &["2026-03-10", "2026-03-11"],
                "2026-03-12",
            ),
            (10, Unit::Days, "2026-03-10", &["2026-03-14"], "2026-03-20"),
            (10, Unit::Days, "2026-03-10", &["2026-03-15"], "2026-03-30"),
            (1, Unit::Weeks, "2026-03-10", &["2026-03-13"], "2026-03-17"),
            (1, Unit::Weeks, "2026-03-10", &["2026-03-14"], "2026-03-24"),
            (1, Unit::Years, "2024-02-29", &["2024-08-29"], "2025-02-28"),
            (1, Unit::Years, "2024-02-29", &["2024-08-31"], "2026-02-28"),
        ] {
            let fixed = every(count, unit, Basis::Fixed, anchor);
            assert_eq!(
                due_after(fixed, done),
                due,
                "every {count} {unit:?} from {anchor}, done {done:?}"
            );
        }
    }

    #[test]
    fn a_floating_task_counts_from_the_last_completion() {
        assert_eq!(
            due_after(
                every(2, Unit::Weeks, Basis::Floating, "2026-01-01"),
                &["2026-01-20"]
            ),
            "2026-02-03"
        );
    }

    fn intervals() -> impl Strategy<Value = Interval> {
        let unit = prop::sample::select(&[Unit::Days, Unit::Weeks, Unit::Months, Unit::Years][..]);
        (1..40u32, unit).prop_map(|(count, unit)| Interval { count, unit })
    }

    fn dates() -> impl Strategy<Value = NaiveDate> {
        (0..4000u64).prop_map(|days| date("2023-01-01") + Days::new(days))
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn monthly_tasks_keep_the_anchors_day_where_the_month_has_it(anchor in dates(), count in 1..14u32) {
            let mut recurrence = Recurrence::new(Interval { count, unit: Unit::Months }, Basis::Fixed, anchor);
            for number in 1..50 {
                let due = recurrence.due_on();
                prop_assert_eq!(due.day(), anchor.day().min(due.num_days_in_month().into()));
                let months = (due.year() - anchor.year()) * 12 + due.month() as i32 - anchor.month() as i32;
                prop_assert_eq!(months, number * count as i32);
                recurrence.complete(due);
            }
        }

        #[test]
        fn work_leaves_a_task_due_later_but_within_an_interval_and_a_half(
            interval in intervals(), anchor in dates(), floating: bool, gaps in prop::collection::vec(0..500u64, 1..20),
        ) {
            let mut recurrence = Recurrence::new(interval, if floating { Basis::Floating } else { Basis::Fixed }, anchor);
            let mut done = anchor;
            for gap in gaps {
                let before = recurrence.due_on();
                done = done + Days::new(gap);
                recurrence.complete(done);
                let due = recurrence.due_on();
                prop_assert!(due > done && due >= before);
                prop_assert!(2 * (due - done).num_days() <= 3 * interval.longest_days());
            }
        }

        #[test]
        fn zones_and_daylight_changes_neither_skip_nor_repeat_a_day(
            start in dates(),
            hour in prop::sample::select(&[3u32, 12, 23][..]),
            zone in prop::sample::select(&[chrono_tz::Asia::Jakarta, chrono_tz::Europe::Berlin, chrono_tz::America::Santiago, chrono_tz::Pacific::Kiritimati][..]),
        ) {
            let mut daily = Recurrence::new(Interval { count: 1, unit: Unit::Days }, Basis::Fixed, start);
            for day in start.iter_days().skip(1).take(370) {
                prop_assert_eq!(daily.due_on(), day);
                let local = zone.from_local_datetime(&day.and_hms_opt(hour, 30, 0).unwrap()).earliest().unwrap();
                let stored: Time = serde_json::from_value(serde_json::json!(local.fixed_offset())).unwrap();
                daily.complete(stored.date_naive());
            }
        }
    }
}
