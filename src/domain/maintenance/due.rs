//! The status of a maintenance task on a given day.

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};

use super::{Meter, Meters, Task};
use crate::base::error::{Error, ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::domain::EXACT_DECIMALS;

/// A meter task is due soon from this share of its interval, and overdue past the second.
const SOON_SHARE: f64 = 0.9;
const OVERDUE_SHARE: f64 = 1.1;

const MAX_FORECAST_DAYS: f64 = 36_500.0;
/// How many names are offered in place of an unknown one.
const MAX_NAMES_OFFERED: usize = 20;

/// How near a task is to its limit. The most urgent is the greatest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Ok,
    DueSoon,
    Due,
    Overdue,
}

impl Status {
    pub fn label(self) -> Text {
        match self {
            Self::Ok => msg!("task.ok"),
            Self::DueSoon => msg!("task.due_soon"),
            Self::Due => msg!("task.due"),
            Self::Overdue => msg!("task.overdue"),
        }
    }
}

/// How much of a task's allowance on one meter has been used.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct MeterUse {
    pub meter: Meter,
    pub used: f64,
    pub limit: f64,
}

/// A task as it stands on one day. It is calculated when asked for and never stored.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Due {
    pub task: Task,
    pub status: Status,
    pub due_on: Option<NaiveDate>,
    /// When a meter will reach its limit at the recent rate of use.
    pub forecast_on: Option<NaiveDate>,
    pub meters: Vec<MeterUse>,
}

/// The machine has no task of this name.
#[derive(Debug)]
struct UnknownTask {
    machine: MachineId,
    name: String,
    known: Vec<String>,
}

impl UserError for UnknownTask {
    fn code(&self) -> ErrorCode {
        ErrorCode::NotFound
    }

    fn describe(&self) -> Text {
        msg!(
            "task.unknown",
            machine = self.machine,
            task = self.name,
            known = self.known.join(", ")
        )
    }
}

impl Task {
    /// `meters` is what the machine's meters read now, and `per_day` how fast they have been rising.
    pub fn due(self, today: NaiveDate, meters: &Meters, per_day: &Meters) -> Due {
        let uses = self.meter_uses(meters);
        let mut status = self.status_by_date(today);
        for meter_use in &uses {
            status = status.max(meter_use.status());
        }
        let forecasts = uses.iter().filter_map(|used| used.forecast(today, per_day));
        Due {
            status,
            due_on: self.due_on(),
            forecast_on: forecasts.min(),
            meters: uses,
            task: self,
        }
    }

    fn due_on(&self) -> Option<NaiveDate> {
        Some(self.recurrence?.due_on())
    }

    fn status_by_date(&self, today: NaiveDate) -> Status {
        let (Some(due_on), Some(interval)) = (self.due_on(), self.plan.schedule.interval) else {
            return Status::Ok;
        };
        match (due_on - today).num_days() {
            ..0 => Status::Overdue,
            0 => Status::Due,
            days if days <= interval.notice_days() => Status::DueSoon,
            _ => Status::Ok,
        }
    }

    fn meter_uses(&self, meters: &Meters) -> Vec<MeterUse> {
        let start = match &self.last_done {
            Some((_, meters_then)) => meters_then,
            None => &self.first_meters,
        };
        let mut uses = Vec::new();
        for (&meter, &limit) in &self.plan.schedule.meters {
            let rise = meters.get(meter) - start.get(meter);
            let used = input::rounded(rise, EXACT_DECIMALS).max(0.0);
            uses.push(MeterUse { meter, used, limit });
        }
        uses
    }
}

impl MeterUse {
    fn share(&self) -> f64 {
        self.used / self.limit
    }

    fn status(&self) -> Status {
        match self.share() {
            share if share > OVERDUE_SHARE => Status::Overdue,
            1.0.. => Status::Due,
            SOON_SHARE.. => Status::DueSoon,
            _ => Status::Ok,
        }
    }

    fn forecast(&self, today: NaiveDate, per_day: &Meters) -> Option<NaiveDate> {
        if self.used >= self.limit {
            return Some(today);
        }
        let days = ((self.limit - self.used) / per_day.get(self.meter)).ceil();
        if !(0.0..MAX_FORECAST_DAYS).contains(&days) {
            return None;
        }
        Some(today + Days::new(days as u64))
    }

    /// Such as `12/30 run hours`.
    pub fn describe(&self) -> String {
        let used = Meter::digits(self.used);
        format!("{used}/{}", self.meter.amount(self.limit))
    }
}

impl Due {
    /// By its name, or else by its title in either language.
    pub fn find<'a>(dues: &'a [Self], machine: &MachineId, words: &str) -> Result<&'a Self, Error> {
        let own = || dues.iter().filter(|due| due.task.plan.machine == *machine);
        let by_name = own().find(|due| input::same_words(&due.task.plan.name, words));
        let by_title = || own().find(|due| due.task.plan.is_called(words));
        if let Some(due) = by_name.or_else(by_title) {
            return Ok(due);
        }
        let known = own()
            .filter(|due| !due.task.retired)
            .take(MAX_NAMES_OFFERED)
            .map(|due| due.task.plan.name.clone());
        let error = UnknownTask {
            machine: machine.clone(),
            name: input::excerpt(words),
            known: known.collect(),
        };
        Err(error.into())
    }

    /// The earlier of the date and the forecast.
    pub fn expected_on(&self) -> Option<NaiveDate> {
        [self.due_on, self.forecast_on].into_iter().flatten().min()
    }

    pub fn blocks_jobs(&self) -> bool {
        self.task.plan.critical && self.status == Status::Overdue && !self.task.retired
    }

    /// Whether the task blocks jobs by a date that had not yet passed on `day`.
    pub fn began_blocking_after(&self, day: NaiveDate, today: NaiveDate) -> bool {
        let passed_since = |due_on| (day..today).contains(&due_on);
        self.blocks_jobs() && self.due_on.is_some_and(passed_since)
    }

    /// The date, or the meter if that is what will bring the task due.
    pub fn when(&self) -> String {
        let meters = self.meters.iter();
        let nearest = meters.max_by(|one, other| one.share().total_cmp(&other.share()));
        match (self.due_on, nearest) {
            (Some(date), Some(meter)) if self.expected_on() < Some(date) => meter.describe(),
            (Some(date), _) => date.to_string(),
            (None, Some(meter)) => meter.describe(),
            (None, None) => String::new(),
        }
    }

    /// The days up to `last` on which the task is expected.
    pub fn dates_until(&self, today: NaiveDate, last: NaiveDate) -> Vec<NaiveDate> {
        if let Some(recurrence) = self.task.recurrence
            && self.expected_on() == self.due_on
        {
            return recurrence.dates_until(today, last);
        }
        match self.expected_on() {
            Some(date) if date <= last => vec![date],
            _ => Vec::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ids::EntryId;
    use crate::domain::maintenance::{Schedule, TaskPlan};

    fn due(every: &str, today: &str, hours: f64) -> Due {
        let mut task = Task {
            plan: TaskPlan::new("saw".into(), "belts", Schedule::parse(every).unwrap()),
            anchor: "2026-01-01".parse().unwrap(),
            anchored_on: "2026-01-01".parse().unwrap(),
            first_entry: EntryId(1),
            first_meters: Meters::of(Meter::RunHours, 100.0),
            follows_config: false,
            retired: false,
            recurrence: None,
            last_done: None,
        };
        task.rebuild(Vec::new());
        task.due(
            today.parse().unwrap(),
            &Meters::of(Meter::RunHours, hours),
            &Meters::of(Meter::RunHours, 2.0),
        )
    }

    #[test]
    fn the_status_follows_the_day() {
        let statuses = ["2026-01-24", "2026-01-25", "2026-02-01", "2026-02-02"]
            .map(|day| due("1 month", day, 0.0).status);
        assert_eq!(
            statuses,
            [Status::Ok, Status::DueSoon, Status::Due, Status::Overdue]
        );
    }

    #[test]
    fn whichever_comes_first_brings_it_due() {
        let statuses = [126.0, 127.0, 130.0, 133.1]
            .map(|hours| due("30 hours or 1 year", "2026-02-01", hours).status);
        assert_eq!(
            statuses,
            [Status::Ok, Status::DueSoon, Status::Due, Status::Overdue]
        );
        assert_eq!(
            due("30 hours or 1 year", "2027-02-01", 100.0).status,
            Status::Overdue
        );
    }

    #[test]
    fn a_meter_task_is_forecast_from_the_rate_of_use() {
        assert_eq!(
            due("30 hours", "2026-02-01", 110.0).forecast_on,
            "2026-02-11".parse().ok()
        );
        assert_eq!(due("30 cycles", "2026-02-01", 110.0).forecast_on, None);
    }
}
