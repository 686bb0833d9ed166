//! A maintenance task, and its status on a given day.

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};

use super::recurrence::Recurrence;
use super::{Basis, Meter, Meters, Schedule};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId};
use crate::base::input;

/// A meter task is due soon from this share of its interval, and overdue past the second.
const SOON_SHARE: f64 = 0.9;
const OVERDUE_SHARE: f64 = 1.1;

/// What is to be done and how often.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TaskPlan {
    pub machine: MachineId,
    /// What commands call it. It never changes.
    pub name: String,
    pub title: Text,
    pub schedule: Schedule,
    pub basis: Basis,
    /// Blocks jobs while it is overdue.
    pub critical: bool,
    /// Needs the machine locked out.
    pub power_off: bool,
    /// Not in the documents of the machine's builders.
    pub added: bool,
    pub checklist: Vec<Text>,
}

impl TaskPlan {
    pub fn new(machine: MachineId, name: &str, schedule: Schedule) -> Self {
        Self {
            machine,
            name: name.to_owned(),
            title: Text::same(name),
            schedule,
            basis: Basis::Fixed,
            critical: false,
            power_off: false,
            added: false,
            checklist: Vec::new(),
        }
    }

    /// With what was typed made printable, and refused if it is empty or too long.
    pub fn tidied(self) -> Result<Self, Error> {
        let words = |text: &str| input::required(text, input::MAX_TITLE_CHARS, &msg!("field.task"));
        let both = |text: &Text| {
            Ok(Text {
                en: words(&text.en)?,
                id: words(&text.id)?,
            })
        };
        let checklist = self
            .checklist
            .iter()
            .map(both)
            .collect::<Result<_, Error>>()?;
        Ok(Self {
            name: words(&self.name)?,
            title: both(&self.title)?,
            checklist,
            ..self
        })
    }

    /// Words that the plan already has keep their translation.
    pub fn known_words(&self, words: &str) -> Text {
        self.checklist
            .iter()
            .chain([&self.title])
            .find(|text| text.is(words))
            .cloned()
            .unwrap_or_else(|| Text::same(words))
    }

    pub fn is_called(&self, words: &str) -> bool {
        input::same_words(&self.name, words) || self.title.is(words)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Completion {
    pub machine: MachineId,
    pub task: String,
    pub title: Text,
    pub on: NaiveDate,
    /// What the machine's meters read that day.
    pub meters: Meters,
    pub checked: Vec<Text>,
    pub note: Option<String>,
}

/// A completion as the index keeps it, with the corrections that later records made to it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CompletionRow {
    pub entry: EntryId,
    /// The date in the record, by which the row is found.
    pub recorded_on: NaiveDate,
    pub completion: Completion,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub plan: TaskPlan,
    pub anchor: NaiveDate,
    /// The clock's date when the anchor was set.
    pub anchored_on: NaiveDate,
    /// The record that made the task.
    pub first_entry: EntryId,
    /// What the meters read when the task was made.
    pub first_meters: Meters,
    /// Whether it still follows its configuration file. An edit in the shop ends that for good.
    pub follows_config: bool,
    pub retired: bool,
    pub recurrence: Option<Recurrence>,
    pub last_done: Option<(NaiveDate, Meters)>,
}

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

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct MeterUse {
    pub meter: Meter,
    pub used: f64,
    pub limit: f64,
}

/// A task as it stands on one day. It is worked out when asked for and never stored.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Due {
    pub task: Task,
    pub status: Status,
    pub due_on: Option<NaiveDate>,
    /// When a meter will reach its limit at the recent rate of use.
    pub forecast_on: Option<NaiveDate>,
    pub meters: Vec<MeterUse>,
}

impl Task {
    /// Works out the calendar afresh from all of the task's completions.
    pub fn refold(&mut self, mut rows: Vec<CompletionRow>) {
        let Self { plan, anchor, .. } = self;
        self.recurrence = plan
            .schedule
            .interval
            .map(|interval| Recurrence::new(interval, plan.basis, *anchor));
        self.last_done = None;
        rows.sort_by_key(|row| (row.completion.on, row.entry.0));
        for row in &rows {
            self.complete(&row.completion);
        }
    }

    /// Takes completions in order of date.
    pub fn complete(&mut self, completion: &Completion) {
        if let Some(recurrence) = &mut self.recurrence {
            recurrence.complete(completion.on);
        }
        self.last_done = Some((completion.on, completion.meters.clone()));
    }

    pub fn due(self, today: NaiveDate, meters: &Meters, per_day: &Meters) -> Due {
        let start = self
            .last_done
            .as_ref()
            .map_or(&self.first_meters, |(_, meters)| meters);
        let use_of = |(&meter, &limit): (&Meter, &f64)| MeterUse {
            meter,
            limit,
            used: input::rounded(meters.get(meter) - start.get(meter), 9).max(0.0),
        };
        let uses: Vec<MeterUse> = self.plan.schedule.meters.iter().map(use_of).collect();
        let due_on = self.recurrence.map(|recurrence| recurrence.due_on());
        let by_date = due_on
            .zip(self.plan.schedule.interval)
            .map(|(due, interval)| match (due - today).num_days() {
                ..0 => Status::Overdue,
                0 => Status::Due,
                days if days <= interval.notice_days() => Status::DueSoon,
                _ => Status::Ok,
            });
        Due {
            status: uses
                .iter()
                .map(MeterUse::status)
                .chain(by_date)
                .max()
                .unwrap_or(Status::Ok),
            due_on,
            forecast_on: uses
                .iter()
                .filter_map(|meter_use| meter_use.forecast(today, per_day))
                .min(),
            meters: uses,
            task: self,
        }
    }
}

impl MeterUse {
    fn status(&self) -> Status {
        match self.used / self.limit {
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
        (0.0..36_500.0)
            .contains(&days)
            .then(|| today + Days::new(days as u64))
    }

    pub fn describe(&self) -> String {
        format!(
            "{}/{}",
            Meter::digits(self.used),
            self.meter.amount(self.limit)
        )
    }
}

impl Due {
    /// By its name, or else by its title in either language.
    pub fn find<'a>(dues: &'a [Self], machine: &MachineId, words: &str) -> Result<&'a Self, Error> {
        let own = || dues.iter().filter(|due| due.task.plan.machine == *machine);
        let by_name = own().find(|due| input::same_words(&due.task.plan.name, words));
        Ok(by_name
            .or_else(|| own().find(|due| due.task.plan.is_called(words)))
            .ok_or_else(|| {
                let known: Vec<&str> = own()
                    .filter(|due| !due.task.retired)
                    .take(20)
                    .map(|due| due.task.plan.name.as_str())
                    .collect();
                msg!(
                    "task.unknown",
                    machine = machine,
                    task = input::excerpt(words),
                    known = known.join(", ")
                )
            })?)
    }

    /// The earlier of the date and the forecast.
    pub fn expected_on(&self) -> Option<NaiveDate> {
        self.due_on.into_iter().chain(self.forecast_on).min()
    }

    pub fn blocks_jobs(&self) -> bool {
        self.task.plan.critical && self.status == Status::Overdue && !self.task.retired
    }

    /// Whether the task blocks jobs by a date that had not yet passed on `day`.
    pub fn began_blocking_after(&self, day: NaiveDate, today: NaiveDate) -> bool {
        self.blocks_jobs()
            && self
                .due_on
                .is_some_and(|due_on| (day..today).contains(&due_on))
    }

    /// The date, or the meter if that is what will bring the task due.
    pub fn when(&self) -> String {
        let nearest = self
            .meters
            .iter()
            .max_by(|a, b| (a.used / a.limit).total_cmp(&(b.used / b.limit)));
        match (self.due_on, nearest) {
            (Some(date), Some(meter)) if self.expected_on() < Some(date) => meter.describe(),
            (Some(date), _) => date.to_string(),
            (None, meter) => meter.map(MeterUse::describe).unwrap_or_default(),
        }
    }

    /// The days up to `last` on which the task is expected.
    pub fn dates_until(&self, today: NaiveDate, last: NaiveDate) -> Vec<NaiveDate> {
        match self.task.recurrence {
            Some(recurrence) if self.expected_on() == self.due_on => {
                recurrence.dates_until(today, last)
            }
            _ => self
                .expected_on()
                .into_iter()
                .filter(|date| *date <= last)
                .collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
        task.refold(Vec::new());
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
