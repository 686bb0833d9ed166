//! A maintenance task and its completions.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::recurrence::Recurrence;
use super::{Basis, Meters, Schedule};
use crate::base::error::Error;
use crate::base::i18n::Text;
use crate::base::ids::{EntryId, MachineId};
use crate::base::input;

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
    pub fn validated(self) -> Result<Self, Error> {
        let checklist = self.checklist.iter().map(tidy_text);
        Ok(Self {
            checklist: checklist.collect::<Result<_, _>>()?,
            name: tidy_words(&self.name)?,
            title: tidy_text(&self.title)?,
            ..self
        })
    }

    /// Words that the plan already has keep their translation.
    pub fn known_words(&self, words: &str) -> Text {
        let mut own_texts = self.checklist.iter().chain([&self.title]);
        match own_texts.find(|text| text.is(words)) {
            Some(text) => text.clone(),
            None => Text::same(words),
        }
    }

    pub fn is_called(&self, words: &str) -> bool {
        input::same_words(&self.name, words) || self.title.is(words)
    }
}

fn tidy_words(words: &str) -> Result<String, Error> {
    input::required(words, input::MAX_TITLE_CHARS, &msg!("field.task"))
}

fn tidy_text(text: &Text) -> Result<Text, Error> {
    Ok(Text {
        en: tidy_words(&text.en)?,
        id: tidy_words(&text.id)?,
    })
}

/// One time that a task was done.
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

/// The state of one task, built from its plan and its completions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub plan: TaskPlan,
    /// The date that its calendar is counted from.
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
    /// The date of the last completion, and what the meters read then.
    pub last_done: Option<(NaiveDate, Meters)>,
}

impl Task {
    /// Rebuilds the calendar from all of the task's completions.
    pub fn rebuild(&mut self, mut rows: Vec<CompletionRow>) {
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
}
