//! Due dates, by example and by property.

use chrono::TimeZone;
use chrono_tz::Tz;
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
    for done in completions {
        recurrence.complete(date(done));
    }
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

const ZONES: [Tz; 4] = [
    Tz::Asia__Jakarta,
    Tz::Europe__Berlin,
    Tz::America__Santiago,
    Tz::Pacific__Kiritimati,
];

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn monthly_tasks_keep_the_anchors_day_where_the_month_has_it(anchor in dates(), count in 1..14u32) {
        let interval = Interval { count, unit: Unit::Months };
        let mut recurrence = Recurrence::new(interval, Basis::Fixed, anchor);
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
        interval in intervals(),
        anchor in dates(),
        floating: bool,
        gaps in prop::collection::vec(0..500u64, 1..20),
    ) {
        let mut recurrence = Recurrence::new(interval, Basis::floating_if(floating), anchor);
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
        zone in prop::sample::select(&ZONES[..]),
    ) {
        let mut daily = Recurrence::new(Interval { count: 1, unit: Unit::Days }, Basis::Fixed, start);
        for day in start.iter_days().skip(1).take(370) {
            prop_assert_eq!(daily.due_on(), day);
            let time = day.and_hms_opt(hour, 30, 0).unwrap();
            let local = zone.from_local_datetime(&time).earliest().unwrap();
            let json = serde_json::json!(local.fixed_offset());
            let stored: Time = serde_json::from_value(json).unwrap();
            daily.complete(stored.date_naive());
        }
    }
}
