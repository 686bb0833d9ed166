//! Which day it is, when the clock and the records disagree.
//!
//! Records are stamped by the clock. What blocks a job is judged by the later of the two, so that
//! setting the clock back clears nothing, until a supervisor confirms the clock.

use chrono::{Datelike, Days, NaiveDate, NaiveTime};

use super::{Actor, Outcome, Refusal, Station, done};
use crate::base::clock::{self, Stamp, Time};
use crate::domain::faults::Fault;
use crate::domain::maintenance::TaskPlan;
use crate::domain::people::Role;
use crate::records::Event;
use crate::records::tables::TOTALS;

/// While the clock is behind, the true date may be this far past the newest record.
const LONGEST_UNRECORDED: Days = Days::new(31);

impl Station {
    /// Read from the index, because the board is made for this day.
    pub(super) fn read_today(&self) -> Result<NaiveDate, Refusal> {
        let newest = TOTALS
            .get(&self.records.store, ())?
            .and_then(|totals| totals.newest);
        Ok(clock::today(self.now(), newest))
    }

    fn clock_is_behind(&self) -> bool {
        clock::is_behind(self.now(), self.open_items.totals.newest)
    }

    /// Today, unless the clock cannot be believed: a wrong date would spoil a schedule for good.
    pub fn trusted_today(&self) -> Result<NaiveDate, Refusal> {
        match clock::doubt(self.now(), self.open_items.totals.newest) {
            Some(doubt) => Err(msg!("clock.give_date", doubt = doubt).into()),
            None => Ok(self.open_items.today),
        }
    }

    /// Work is not dated in the future. With a wrong clock, a date a little past the records may be today.
    pub(super) fn require_past(
        &self,
        actor: &Actor,
        plan: &TaskPlan,
        on: NaiveDate,
    ) -> Result<(), Refusal> {
        let today = self.open_items.today;
        if on <= today {
            return Ok(());
        }
        let date_is_unknown = today.year() < clock::FIRST_YEAR;
        let is_near = today
            .checked_add_days(LONGEST_UNRECORDED)
            .is_some_and(|latest| on <= latest);
        if !(date_is_unknown || (self.clock_is_behind() && is_near)) {
            return Err(msg!("task.future", date = on).into());
        }
        if plan.critical {
            actor.require(Role::Supervisor)
        } else {
            Ok(())
        }
    }

    pub(super) fn follow_calendar(&mut self) -> Result<(), Refusal> {
        let today = clock::today(self.now(), self.open_items.totals.newest);
        if today < self.open_items.today {
            self.record_overdue_day()?;
        }
        let has_shelf = self
            .open_items
            .faults
            .iter()
            .any(|fault| fault.shelved_until.is_some());
        if today != self.open_items.today || (has_shelf && self.clock_is_behind()) {
            self.refresh()?;
        }
        Ok(())
    }

    /// Writes a record with no events when a critical task has become overdue since the newest one.
    /// Without it, somebody who is refused could set the clock back and leave no trace of the day.
    pub(super) fn record_overdue_day(&mut self) -> Result<(), Refusal> {
        let today = self.open_items.today;
        let Some(newest) = self.open_items.totals.newest else {
            return Ok(());
        };
        if !self
            .open_items
            .dues
            .iter()
            .any(|due| due.began_blocking_after(newest.date_naive(), today))
        {
            return Ok(());
        }
        // The clock may have gone back already.
        let now = self.now();
        let midnight = today
            .and_time(NaiveTime::MIN)
            .and_local_timezone(*now.offset())
            .single();
        let at = now.max(midnight.unwrap_or(now));
        if at <= newest || clock::doubt(at, Some(newest)).is_some() {
            return Ok(());
        }
        let appended = self.records.append(
            Stamp {
                by: String::new(),
                at,
            },
            Vec::new(),
        );
        self.note_storage(appended.err())?;
        self.refresh()
    }

    pub(super) fn confirm_clock(&mut self, actor: &Actor) -> Outcome {
        actor.require(Role::Supervisor)?;
        if let Some(impossible) = clock::doubt(self.now(), None) {
            return Err(impossible.into());
        }
        self.record(&actor.name, vec![Event::ClockConfirmed])?;
        done(msg!("history.clock"))
    }
}

/// A clock that is behind the records cannot time a shelf, so the faults show until it is put right.
pub(super) fn suspend_shelves(faults: &mut [Fault], now: Time, newest_record: Option<Time>) {
    if clock::is_behind(now, newest_record) {
        for fault in faults {
            fault.shelved_until = None;
        }
    }
}
