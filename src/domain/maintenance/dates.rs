//! Dates as people write them. Day and month are never guessed.

use std::ops::RangeInclusive;

use chrono::{Datelike, NaiveDate};

use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input;

/// How a date such as 03/04/2026 is meant.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum DateOrder {
    #[value(name = "dmy", alias = "day-first")]
    DayFirst,
    #[value(name = "mdy", alias = "month-first")]
    MonthFirst,
}

/// The dates that a text can mean.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ParsedDate {
    Certain(NaiveDate),
    /// Valid in one order only, which tells how the file's other dates are meant.
    InOrder(NaiveDate, DateOrder),
    Ambiguous {
        day_first: NaiveDate,
        month_first: NaiveDate,
    },
}

/// Text that does not give one date.
#[derive(Debug)]
pub enum DateError {
    Unreadable(String),
    Ambiguous {
        day_first: NaiveDate,
        month_first: NaiveDate,
    },
}

impl UserError for DateError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::Unreadable(text) => msg!("date.unreadable", text = text),
            Self::Ambiguous {
                day_first,
                month_first,
            } => {
                msg!("date.ambiguous", one = day_first, other = month_first)
            }
        }
    }
}

const YEARS: RangeInclusive<i32> = 1970..=2200;
/// A year of two digits is counted from this one.
const CENTURY: i32 = 2000;
const SHORTEST_MONTH_NAME: usize = 3;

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

/// The number of the month whose name begins with this word.
fn month_named(word: &str) -> Option<u32> {
    if word.len() < SHORTEST_MONTH_NAME {
        return None;
    }
    let index = MONTHS
        .iter()
        .position(|names| names.iter().any(|name| name.starts_with(word)))?;
    Some(index as u32 + 1)
}

/// Such as `August 2026`.
pub fn month_name(date: NaiveDate) -> String {
    let names = t!("date.months");
    let name = names.split(' ').nth(date.month0() as usize);
    format!("{} {}", name.unwrap_or_default(), date.year())
}

fn date_of(year: &str, month: u32, day: &str) -> Option<NaiveDate> {
    let number: i32 = year.parse().ok()?;
    let year = match year.len() {
        2 => CENTURY + number,
        4 if YEARS.contains(&number) => number,
        _ => return None,
    };
    // The day may have an ending, as in "17th".
    let day = day.trim_end_matches(char::is_alphabetic).parse().ok()?;
    NaiveDate::from_ymd_opt(year, month, day)
}

/// The text before a time of day, which spreadsheets like to add.
fn without_time(text: &str) -> &str {
    let Some((up_to_hour, _)) = text.split_once(':') else {
        return text;
    };
    up_to_hour
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .trim_end_matches(['t', ' '])
}

impl ParsedDate {
    pub fn parse(text: &str) -> Result<Self, DateError> {
        let folded = input::folded(text);
        let parts: Vec<&str> = without_time(&folded)
            .split(['-', '/', '.', ' ', ','])
            .filter(|part| !part.is_empty())
            .collect();
        Self::of_parts(&parts).ok_or_else(|| DateError::Unreadable(input::excerpt(text)))
    }

    fn of_parts(parts: &[&str]) -> Option<Self> {
        let month = |word: &str| word.parse().ok().or_else(|| month_named(word));
        match *parts {
            [packed] if packed.len() == "yyyymmdd".len() => {
                Self::of_parts(&[packed.get(..4)?, packed.get(4..6)?, packed.get(6..)?])
            }
            [year, second, day] if year.len() == 4 && year.parse::<u32>().is_ok() => {
                date_of(year, month(second)?, day).map(Self::Certain)
            }
            [day, name, year] | [name, day, year] if month_named(name).is_some() => {
                date_of(year, month_named(name)?, day).map(Self::Certain)
            }
            [first, second, year] => {
                let day_first = date_of(year, month(second)?, first);
                let month_first = date_of(year, month(first)?, second);
                Self::of_both_orders(day_first, month_first)
            }
            _ => None,
        }
    }

    fn of_both_orders(
        day_first: Option<NaiveDate>,
        month_first: Option<NaiveDate>,
    ) -> Option<Self> {
        match (day_first, month_first) {
            (Some(date), Some(other)) if date == other => Some(Self::Certain(date)),
            (Some(day_first), Some(month_first)) => Some(Self::Ambiguous {
                day_first,
                month_first,
            }),
            (Some(date), None) => Some(Self::InOrder(date, DateOrder::DayFirst)),
            (None, Some(date)) => Some(Self::InOrder(date, DateOrder::MonthFirst)),
            (None, None) => None,
        }
    }

    /// The order that this date proves, if it is valid in only one.
    pub fn order(self) -> Option<DateOrder> {
        match self {
            Self::InOrder(_, order) => Some(order),
            Self::Certain(_) | Self::Ambiguous { .. } => None,
        }
    }

    pub fn resolve(self, order: Option<DateOrder>) -> Result<NaiveDate, DateError> {
        match self {
            Self::Certain(date) | Self::InOrder(date, _) => Ok(date),
            Self::Ambiguous {
                day_first,
                month_first,
            } => match order {
                Some(DateOrder::DayFirst) => Ok(day_first),
                Some(DateOrder::MonthFirst) => Ok(month_first),
                None => Err(DateError::Ambiguous {
                    day_first,
                    month_first,
                }),
            },
        }
    }
}

/// One date by itself, which must not be ambiguous.
pub fn parse(text: &str) -> Result<NaiveDate, Error> {
    Ok(ParsedDate::parse(text)?.resolve(None)?)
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
