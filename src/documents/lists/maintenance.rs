//! Lists of tasks, of work orders and of what an import would change.

use super::{Listed, when};
use crate::documents::{RenderContext, Tone, or_empty};
use crate::domain::maintenance::import::{Effect, Preview};
use crate::domain::maintenance::{Due, Status, WorkOrder};

impl Listed for Due {
    fn headings() -> Vec<String> {
        vec![
            t!("field.state"),
            t!("field.due"),
            t!("field.machine"),
            t!("field.task"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        let plan = &self.task.plan;
        let state = if self.task.retired {
            t!("task.retired")
        } else {
            self.status.label().to_string()
        };
        let title = if plan.critical {
            format!("[{}] {}", t!("task.critical"), plan.title)
        } else {
            plan.title.to_string()
        };
        vec![state, self.when(), plan.machine.to_string(), title]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self.task.retired {
            return Tone::Quiet;
        }
        if self.blocks_jobs() {
            return Tone::Alarm;
        }
        match self.status {
            Status::Overdue | Status::Due => Tone::Warning,
            Status::DueSoon | Status::Ok => Tone::Plain,
        }
    }
}

impl Listed for WorkOrder {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("field.machine"),
            t!("field.state"),
            t!("field.assignee"),
            t!("field.title"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        vec![
            self.id.to_string(),
            when(self.opened.at, render),
            self.machine.to_string(),
            self.state_label(),
            or_empty(self.assignee()),
            self.title.to_string(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self.closed().is_some() {
            Tone::Quiet
        } else {
            Tone::Plain
        }
    }
}

impl Listed for Preview {
    fn headings() -> Vec<String> {
        vec![
            t!("field.line"),
            t!("field.state"),
            t!("field.machine"),
            t!("field.every"),
            t!("field.from"),
            t!("field.task"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        vec![
            self.line.to_string(),
            self.effect.label().to_string(),
            self.plan.machine.to_string(),
            self.plan.schedule.to_string(),
            or_empty(self.anchor),
            self.plan.title.to_string(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        match self.effect {
            Effect::New => Tone::Plain,
            Effect::Changed => Tone::Warning,
            Effect::Same => Tone::Quiet,
        }
    }
}
