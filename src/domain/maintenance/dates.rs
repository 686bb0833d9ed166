//! Dates as people write them. Day and month are never guessed.

use chrono::{Datelike, NaiveDate};

use crate::base::error::Error;
use crate::base::input;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    #[value(name = "dmy", alias = "day-first")]
    DayFirst,
    #[value(name = "mdy", alias = "month-first")]
    MonthFirst,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Written {
    Plain(NaiveDate),
    /// Valid in one order only, which tells how the file's other dates are meant.
    Only(NaiveDate, DateOrder),
    Either {
        day_first: NaiveDate,
        month_first: NaiveDate,
    },
}

const MONTHS: [&[&str]; 12] = [
    &["january", "januari"],
    &["february", "februari", "pebruari"],
    &["march", "maret"],
    &["april"],
    &["may", "mei"],
    &["june", "juni"],
    &["july", "juli"],
    &["august", "agustus", "agt", "ags"],
    &["september"],
    &["october", "oktober"],
    &["november", "nopember"],
    &["december", "desember"],
];

fn month_named(word: &str) -> Option<u32> {
    let found = MONTHS
        .iter()
        .position(|names| word.len() >= 3 && names.iter().any(|name| name.starts_with(word)))?;
    Some(found as u32 + 1)
}

pub fn month_name(date: NaiveDate) -> String {
    let names = t!("date.months");
    format!(
        "{} {}",
        names
            .split(' ')
            .nth(date.month0() as usize)
            .unwrap_or_default(),
        date.year()
    )
}

fn date_of(year: &str, month: u32, day: &str) -> Option<NaiveDate> {
    let year = match (year.len(), year.parse::<i32>().ok()?) {
        (2, short) => 2000 + short,
        (4, full @ 1970..=2200) => full,
        _ => return None,
    };
    NaiveDate::from_ymd_opt(
        year,
        month,
        day.trim_end_matches(char::is_alphabetic).parse().ok()?,
    )
}

/// The text before a time of day, which spreadsheets like to add.
fn without_time(text: &str) -> &str {
    text.find(':').map_or(text, |colon| {
        text[..colon]
            .trim_end_matches(|c: char| c.is_ascii_digit())
            .trim_end_matches(['t', ' '])
    })
}

impl Written {
    pub fn read(text: &str) -> Result<Self, Error> {
        let folded = input::folded(text);
        let parts: Vec<&str> = without_time(&folded)
            .split(['-', '/', '.', ' ', ','])
            .filter(|part| !part.is_empty())
            .collect();
        Ok(Self::of_parts(&parts)
            .ok_or_else(|| msg!("date.unreadable", text = input::excerpt(text)))?)
    }

    fn of_parts(parts: &[&str]) -> Option<Self> {
        let month = |word: &str| word.parse().ok().or_else(|| month_named(word));
        match *parts {
            [packed] if packed.len() == 8 => {
                Self::of_parts(&[packed.get(..4)?, packed.get(4..6)?, packed.get(6..)?])
            }
            [year, second, day] if year.len() == 4 && year.parse::<u32>().is_ok() => {
                date_of(year, month(second)?, day).map(Self::Plain)
            }
            [day, name, year] | [name, day, year] if month_named(name).is_some() => {
                date_of(year, month_named(name)?, day).map(Self::Plain)
            }
            [first, second, year] => {
                match (
                    date_of(year, month(second)?, first),
                    date_of(year, month(first)?, second),
                ) {
                    (Some(day_first), Some(month_first)) if day_first == month_first => {
                        Some(Self::Plain(day_first))
                    }
                    (Some(day_first), Some(month_first)) => Some(Self::Either {
                        day_first,
                        month_first,
                    }),
                    (Some(date), None) => Some(Self::Only(date, DateOrder::DayFirst)),
                    (None, date) => Some(Self::Only(date?, DateOrder::MonthFirst)),
                }
            }
            _ => None,
        }
    }

    pub fn resolve(self, order: Option<DateOrder>) -> Result<NaiveDate, Error> {
        match (self, order) {
            (Self::Plain(date) | Self::Only(date, _), _)
            | (
                Self::Either {
                    day_first: date, ..
                },
                Some(DateOrder::DayFirst),
            )
            | (
                Self::Either {
                    month_first: date, ..
                },
                Some(DateOrder::MonthFirst),
            ) => Ok(date),
            (
                Self::Either {
                    day_first,
                    month_first,
                },
                None,
            ) => Err(msg!("date.ambiguous", one = day_first, other = month_first).into()),
        }
    }
}

pub fn parse(text: &str) -> Result<NaiveDate, Error> {
    Written::read(text)?.resolve(None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clear_dates_are_read_in_any_spelling() {
        let spellings = [
            "2026-08-17",
            "2026/8/17",
            "17/08/2026",
            "8/17/26",
            "17.08.2026",
            "17 Agustus 2026",
            "17-Aug-26",
            "August 17th, 2026",
            "2026-08-17T00:00:00Z",
            "17/08/2026 0:00",
            "20260817",
        ];
        for text in spellings {
            assert_eq!(
                parse(text).map(|date| date.to_string()),
                Ok("2026-08-17".into()),
                "{text}"
            );
        }
    }

    #[test]
    fn day_and_month_are_not_guessed() {
        let message = parse("01/02/2026").unwrap_err().describe().en;
        assert!(
            message.contains("2026-02-01") && message.contains("2026-01-02"),
            "{message}"
        );
        assert!(parse("02/02/2026").is_ok());
        for text in ["2026-02-30", "31/31/2026", "", "soon", "ééé€", "0001-01-01"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
