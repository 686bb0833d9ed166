//! A row of an imported schedule, and what taking it would change.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::domain::maintenance::{Basis, Due, Schedule, TaskPlan};

/// One row. What it leaves empty stays as the shop has it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Imported {
    pub line: usize,
    pub machine: MachineId,
    pub(super) name: String,
    pub(super) title: Option<String>,
    pub(super) schedule: Schedule,
    pub(super) from: Option<NaiveDate>,
    pub(super) basis: Option<Basis>,
    pub(super) critical: Option<bool>,
    pub(super) power_off: Option<bool>,
    pub(super) checklist: Option<Vec<String>>,
}

/// What a row does to the shop's tasks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Effect {
    New,
    Changed,
    Same,
}

impl Effect {
    pub fn label(self) -> Text {
        match self {
            Self::New => msg!("import.new"),
            Self::Changed => msg!("import.changed"),
            Self::Same => msg!("import.same"),
        }
    }
}

/// What importing one row would do, with the plan and the anchor that it would leave.
pub struct Preview {
    pub line: usize,
    pub effect: Effect,
    pub plan: TaskPlan,
    pub anchor: Option<NaiveDate>,
}

impl Imported {
    /// Compares the row with the shop's tasks.
    pub fn preview(&self, dues: &[Due]) -> Preview {
        let Ok(Due { task, .. }) = Due::find(dues, &self.machine, &self.name) else {
            let blank = TaskPlan::new(self.machine.clone(), &self.name, Schedule::default());
            return Preview {
                line: self.line,
                effect: Effect::New,
                plan: self.applied_to(&blank),
                anchor: self.from,
            };
        };
        let plan = self.applied_to(&task.plan);
        let anchor = self.from.unwrap_or(task.anchor);
        let effect = if task.plan == plan && task.anchor == anchor && !task.retired {
            Effect::Same
        } else {
            Effect::Changed
        };
        Preview {
            line: self.line,
            effect,
            plan,
            anchor: Some(anchor),
        }
    }

    fn applied_to(&self, old: &TaskPlan) -> TaskPlan {
        let mut plan = TaskPlan {
            schedule: self.schedule.clone(),
            basis: self.basis.unwrap_or(old.basis),
            critical: self.critical.unwrap_or(old.critical),
            power_off: self.power_off.unwrap_or(old.power_off),
            ..old.clone()
        };
        if let Some(title) = &self.title {
            plan.title = old.known_words(title);
        }
        if let Some(items) = &self.checklist {
            plan.checklist = items.iter().map(|item| old.known_words(item)).collect();
        }
        plan
    }

    pub(super) fn is_same_task(&self, other: &Self) -> bool {
        self.machine == other.machine && self.name.to_lowercase() == other.name.to_lowercase()
    }

    /// Whether the rows differ only in their line.
    pub(super) fn is_copy_of(&self, other: &Self) -> bool {
        let moved = Self {
            line: other.line,
            ..self.clone()
        };
        moved == *other
    }
}
