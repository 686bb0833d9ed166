//! How often a task comes round, as written in English or Indonesian.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Meter;
use super::recurrence::{Interval, Unit};
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input;

const LONGEST_DAYS: i64 = 100 * 366;

/// The task is due at whichever of these comes first.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    pub interval: Option<Interval>,
    pub meters: BTreeMap<Meter, f64>,
}

/// Text that is not a schedule.
#[derive(Debug)]
enum ScheduleError {
    Unreadable(String),
    /// A calendar interval that is not a whole number, or is too long.
    BadInterval(String),
}

impl UserError for ScheduleError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::Unreadable(text) => msg!("schedule.unreadable", text = text),
            Self::BadInterval(text) => msg!("schedule.whole", text = text),
        }
    }
}

/// What one of a schedule's units stands for: so many of a calendar unit, or so much on a meter.
#[derive(Clone, Copy)]
enum Measure {
    Calendar(u32, Unit),
    Metered(f64, Meter),
}

fn measure_named(words: &str) -> Option<Measure> {
    use Measure::{Calendar, Metered};
    Some(match words {
        "d" | "day" | "days" | "daily" | "hari" | "harian" => Calendar(1, Unit::Days),
        "w" | "wk" | "wks" | "week" | "weeks" | "weekly" | "minggu" | "mingguan" | "seminggu"
        | "pekan" | "mgg" => Calendar(1, Unit::Weeks),
        "fortnight" | "fortnightly" => Calendar(2, Unit::Weeks),
        "mo" | "month" | "months" | "monthly" | "bulan" | "bulanan" | "sebulan" | "bln" => {
            Calendar(1, Unit::Months)
        }
        "quarter" | "quarters" | "quarterly" | "triwulan" | "triwulanan" => {
            Calendar(3, Unit::Months)
        }
        "semester" | "semesteran" => Calendar(6, Unit::Months),
        "y" | "yr" | "yrs" | "year" | "years" | "yearly" | "annual" | "annually" | "tahun"
        | "tahunan" | "setahun" | "thn" => Calendar(1, Unit::Years),
        "h" | "hrs" | "hour" | "hours" | "run hour" | "run hours" | "running hours"
        | "operating hours" | "jam" | "jam operasi" | "jam kerja" => Metered(1.0, Meter::RunHours),
        "metre" | "metres" | "meter" | "meters" => Metered(1.0, Meter::TravelM),
        "km" => Metered(1000.0, Meter::TravelM),
        "cycle" | "cycles" | "cut" | "cuts" | "test" | "tests" | "holes" | "siklus"
        | "potongan" | "pengujian" | "lubang" => Metered(1.0, Meter::Cycles),
        "use" | "uses" | "pemakaian" | "pakai" | "dipakai" | "kali pakai" | "penggunaan"
        | "digunakan" => Metered(1.0, Meter::Uses),
        _ => return None,
    })
}

/// Words that add nothing to a schedule.
const FILLERS: [&str; 11] = [
    "every", "each", "after", "per", "setiap", "tiap", "setelah", "sesudah", "selesai", "habis",
    "sekali",
];

impl Schedule {
    /// Reads `3 months`, `3 bulan`, `after each use`, or `30 hours or 1 year`.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut schedule = Self::default();
        let folded = input::folded(text).replace(" atau ", " or ");
        for part in folded.split(" or ") {
            schedule.add_part(part, text)?;
        }
        Ok(schedule)
    }

    /// Adds one count with its unit, such as `30 hours`. `whole` is the text that it came from.
    fn add_part(&mut self, part: &str, whole: &str) -> Result<(), Error> {
        let unreadable = || ScheduleError::Unreadable(input::excerpt(whole));
        let words: Vec<&str> = part
            .split(' ')
            .filter(|word| !FILLERS.contains(word))
            .collect();
        let part = words.join(" ");
        let unit_start = part.find(char::is_alphabetic).ok_or_else(unreadable)?;
        let (digits, unit) = part.split_at(unit_start);
        let count = if digits.is_empty() {
            1.0
        } else {
            input::amount(digits)?
        };
        if count <= 0.0 {
            return Err(unreadable().into());
        }
        let measure = measure_named(unit.trim_end_matches('.')).ok_or_else(unreadable)?;
        let given_twice = match measure {
            Measure::Metered(factor, meter) => self.meters.insert(meter, count * factor).is_some(),
            Measure::Calendar(factor, unit) => {
                let interval = Interval {
                    count: (count as u32).saturating_mul(factor),
                    unit,
                };
                if count.fract() != 0.0 || interval.longest_days() > LONGEST_DAYS {
                    return Err(ScheduleError::BadInterval(input::excerpt(whole)).into());
                }
                self.interval.replace(interval).is_some()
            }
        };
        if given_twice {
            return Err(unreadable().into());
        }
        Ok(())
    }
}

fn interval_words(Interval { count, unit }: Interval) -> String {
    match (count, unit) {
        (1, Unit::Days) => t!("schedule.day"),
        (1, Unit::Weeks) => t!("schedule.week"),
        (1, Unit::Months) => t!("schedule.month"),
        (1, Unit::Years) => t!("schedule.year"),
        (_, Unit::Days) => t!("clock.days", n = count),
        (_, Unit::Weeks) => t!("schedule.weeks", n = count),
        (_, Unit::Months) => t!("schedule.months", n = count),
        (_, Unit::Years) => t!("schedule.years", n = count),
    }
}

fn meter_words(meter: Meter, amount: f64) -> String {
    let digits = input::figure(amount);
    match meter {
        Meter::Uses if amount == 1.0 => t!("schedule.each_use"),
        // A fourth decimal keeps `1.125` from reading as thousands when it is typed back.
        _ if input::could_group_thousands(&digits) => format!("{digits}0 {}", meter.label()),
        _ => format!("{digits} {}", meter.label()),
    }
}

/// What this writes, [`Schedule::parse`] reads back.
impl fmt::Display for Schedule {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let meters = self
            .meters
            .iter()
            .map(|(meter, amount)| meter_words(*meter, *amount));
        let parts: Vec<String> = meters.chain(self.interval.map(interval_words)).collect();
        let separator = format!(" {} ", t!("schedule.or"));
        formatter.pad(&parts.join(&separator))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_languages_read_alike_and_round_trip() {
        let cases = [
            (
                "3 months",
                &[
                    "3 bulan",
                    "Every 3 Months",
                    "quarterly",
                    "3bln",
                    "3 bulan sekali",
                ][..],
            ),
            ("1 day", &["daily", "setiap hari", "1.0 d"]),
            (
                "each use",
                &["after each use", "setiap selesai dipakai", "1 use"],
            ),
            (
                "1.5 run hours or 1 year",
                &["1,5 jam atau tahunan", "1 yr or 1.5 h"],
            ),
            ("1.1250 run hours", &["1,1250 h"]),
            ("2000 metres", &["2 km"]),
        ];
        for (written, spellings) in cases {
            for spelling in spellings {
                let schedule = Schedule::parse(spelling).unwrap();
                assert_eq!(schedule.to_string(), written);
                let text = Text::in_both(|| schedule.to_string());
                assert_eq!(Schedule::parse(&text.en).as_ref(), Ok(&schedule));
                assert_eq!(Schedule::parse(&text.id).as_ref(), Ok(&schedule));
            }
        }
    }

    #[test]
    fn nonsense_is_refused() {
        let bad = [
            "",
            "3",
            "0 days",
            "-1 week",
            "1.5 months",
            "3 m",
            "999 years",
            "1 day or 2 days",
            "1.000 jam",
            "é",
        ];
        for text in bad {
            assert!(Schedule::parse(text).is_err(), "{text}");
        }
    }
}
