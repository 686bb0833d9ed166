//! Which day it is, when the clock and the records disagree.
//!
//! Records are stamped by the clock. What blocks a job is judged by the later of the two, so that
//! setting the clock back clears nothing, until a supervisor confirms the clock.

use chrono::{Datelike, Days, NaiveDate, NaiveTime};

use super::{Actor, BY_STATION, Outcome, Refusal, Station, done, snapshot};
use crate::base::clock::{self, Stamp, Time};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::domain::faults::Fault;
use crate::domain::maintenance::TaskPlan;
use crate::domain::people::Role;
use crate::records::Event;
use crate::records::tables::TOTALS;

/// While the clock is behind, the true date may be this far past the newest record.
const LONGEST_UNRECORDED: Days = Days::new(31);

/// A date that cannot be used. Each `warning` says what is wrong with the clock.
#[derive(Debug)]
pub enum CalendarError {
    DateNeeded { warning: Text },
    RightClockNeeded { warning: Text },
    ImpossibleClock { warning: Text },
    FutureDate(NaiveDate),
}

impl UserError for CalendarError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::DateNeeded { .. }
            | Self::RightClockNeeded { .. }
            | Self::ImpossibleClock { .. } => ErrorCode::WrongState,
            Self::FutureDate(_) => ErrorCode::BadInput,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::DateNeeded { warning } => msg!("clock.give_date", doubt = warning),
            Self::RightClockNeeded { warning } => msg!("clock.put_right", doubt = warning),
            Self::ImpossibleClock { warning } => warning.clone(),
            Self::FutureDate(date) => msg!("task.future", date = date),
        }
    }
}

/// Why the clock cannot be right, if it cannot.
pub fn clock_warning(station: &Station) -> Option<Text> {
    clock::warning(station.now(), station.open_items.totals.newest)
}

fn clock_is_behind(station: &Station) -> bool {
    clock::is_behind(station.now(), station.open_items.totals.newest)
}

/// For making the open items, whose own `today` is not known yet.
pub fn today_from_index(station: &Station) -> Result<NaiveDate, Refusal> {
    let totals = TOTALS.get(&station.records.store, ())?;
    let newest_record = totals.and_then(|totals| totals.newest);
    Ok(clock::today(station.now(), newest_record))
}

pub fn trusted_today(station: &Station) -> Result<NaiveDate, CalendarError> {
    match clock_warning(station) {
        Some(warning) => Err(CalendarError::DateNeeded { warning }),
        None => Ok(station.open_items.today),
    }
}

pub fn date_or_today(
    station: &Station,
    given: Option<NaiveDate>,
) -> Result<NaiveDate, CalendarError> {
    match given {
        Some(date) => Ok(date),
        None => trusted_today(station),
    }
}

pub fn require_right_clock(station: &Station) -> Result<(), CalendarError> {
    match clock_warning(station) {
        Some(warning) => Err(CalendarError::RightClockNeeded { warning }),
        None => Ok(()),
    }
}

/// Work is not dated in the future. With a wrong clock, a date a little past the records may be today.
pub fn require_past(
    station: &Station,
    actor: &Actor,
    plan: &TaskPlan,
    date: NaiveDate,
) -> Result<(), Refusal> {
    let today = station.open_items.today;
    if date <= today {
        return Ok(());
    }
    let today_is_unknown = today.year() < clock::FIRST_YEAR;
    let is_near = today
        .checked_add_days(LONGEST_UNRECORDED)
        .is_some_and(|latest| date <= latest);
    let may_be_today = today_is_unknown || (clock_is_behind(station) && is_near);
    if !may_be_today {
        return Err(CalendarError::FutureDate(date).into());
    }
    if plan.critical {
        actor.require(Role::Supervisor)?;
    }
    Ok(())
}

/// Reads the open items again when the day has changed, or the clock has gone back.
pub fn follow_date(station: &mut Station) -> Result<(), Refusal> {
    let today = clock::today(station.now(), station.open_items.totals.newest);
    if today < station.open_items.today {
        record_overdue_day(station)?;
    }
    let faults = &station.open_items.faults;
    let any_shelved = faults.iter().any(|fault| fault.shelved_until.is_some());
    if today != station.open_items.today || (any_shelved && clock_is_behind(station)) {
        snapshot::refresh(station)?;
    }
    Ok(())
}

/// Writes a record with no events when a critical task has become overdue since the newest one.
/// Without it, somebody who is refused could set the clock back and leave no trace of the day.
pub fn record_overdue_day(station: &mut Station) -> Result<(), Refusal> {
    let today = station.open_items.today;
    let Some(newest) = station.open_items.totals.newest else {
        return Ok(());
    };
    let mut dues = station.open_items.dues.iter();
    if !dues.any(|due| due.began_blocking_after(newest.date_naive(), today)) {
        return Ok(());
    }
    // The clock may have gone back already.
    let at = no_earlier_than(today, station.now());
    if at <= newest || clock::warning(at, Some(newest)).is_some() {
        return Ok(());
    }
    let stamp = Stamp {
        by: BY_STATION.to_owned(),
        at,
    };
    let appended = station.records.append(stamp, Vec::new());
    station.note_storage(appended.err())?;
    snapshot::refresh(station)
}

/// The time, or the start of the day if that is later.
fn no_earlier_than(day: NaiveDate, time: Time) -> Time {
    let midnight = day.and_time(NaiveTime::MIN);
    match midnight.and_local_timezone(*time.offset()).single() {
        Some(midnight) => time.max(midnight),
        None => time,
    }
}

pub fn confirm_clock(station: &mut Station, actor: &Actor) -> Outcome {
    actor.require(Role::Supervisor)?;
    if let Some(warning) = clock::warning(station.now(), None) {
        return Err(CalendarError::ImpossibleClock { warning }.into());
    }
    station.record(&actor.name, vec![Event::ClockConfirmed])?;
    done(msg!("history.clock"))
}

/// A clock that is behind the records cannot tell when a shelved fault is due back, so all of them
/// show until it is put right.
pub fn suspend_shelving(faults: &mut [Fault], now: Time, newest_record: Option<Time>) {
    if clock::is_behind(now, newest_record) {
        for fault in faults {
            fault.shelved_until = None;
        }
    }
}
