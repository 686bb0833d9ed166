//! Lists for people to read, the same in the console and on the command line.

use super::{Listing, RenderContext, Tone, or_empty};
use crate::base::clock::{self, minute};
use crate::base::input;
use crate::domain::faults::statistics::{CodeShare, Reliability};
use crate::domain::faults::{AlarmState, Explanation, Fault};
use crate::domain::maintenance::import::{Effect, Preview};
use crate::domain::maintenance::{Due, Order, Status};
use crate::domain::people::{Lock, Operator};
use crate::domain::sop::{Ending, Run, RunState};
use crate::records::history::Entry;
use crate::records::tables::TrendPoint;

pub trait Listed {
    fn headings() -> Vec<String>;

    fn cells(&self, render: RenderContext<'_>) -> Vec<String>;

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        Tone::Plain
    }
}

pub fn listing<'a, T: Listed + 'a>(
    items: impl IntoIterator<Item = &'a T>,
    render: RenderContext<'_>,
) -> Listing {
    Listing {
        headings: T::headings(),
        rows: items
            .into_iter()
            .map(|item| (item.tone(render), item.cells(render)))
            .collect(),
    }
}

/// The year is left out of this year's times, to save room.
pub fn when(time: clock::Time, render: RenderContext<'_>) -> String {
    use chrono::Datelike;
    if time.year() == render.now.year() {
        time.format("%m-%d %H:%M").to_string()
    } else {
        minute(time)
    }
}

impl Listed for Fault {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("field.machine"),
            t!("field.state"),
            t!("field.fault"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        let count = or_empty((self.count > 1).then(|| format!(" ×{}", self.count)));
        let note = or_empty(
            self.occurrence
                .note
                .as_ref()
                .map(|note| format!(": {note}")),
        );
        let what = format!(
            "{}{count} {}{note}",
            self.tag(),
            render.shop.catalogue.name(&self.occurrence.code)
        );
        vec![
            self.occurrence.id.to_string(),
            when(self.raised.at, render),
            self.occurrence.machine.to_string(),
            self.state(render.now).label().to_string(),
            what,
        ]
    }

    fn tone(&self, render: RenderContext<'_>) -> Tone {
        match self.state(render.now) {
            AlarmState::Unacknowledged | AlarmState::Acknowledged => Tone::Alarm,
            AlarmState::ReturnedUnacknowledged | AlarmState::Shelved => Tone::Warning,
            AlarmState::Closed => Tone::Plain,
            AlarmState::Withdrawn => Tone::Quiet,
        }
    }
}

impl Listed for Explanation {
    fn headings() -> Vec<String> {
        vec![t!("field.code"), t!("field.priority"), t!("field.name")]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        vec![
            self.code.to_string(),
            self.priority.label().to_string(),
            self.name.to_string(),
        ]
    }
}

impl Listed for CodeShare {
    fn headings() -> Vec<String> {
        vec![
            t!("field.code"),
            t!("stats.count"),
            t!("stats.cumulative"),
            t!("stats.downtime"),
            t!("field.name"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        let name = render.shop.catalogue.name(&self.code).to_string();
        vec![
            self.code.to_string(),
            self.faults.to_string(),
            format!("{:.0} %", self.cumulative_pct),
            clock::span(self.downtime_s),
            name,
        ]
    }
}

impl Listed for Reliability {
    fn headings() -> Vec<String> {
        vec![
            t!("field.machine"),
            t!("stats.failures"),
            t!("stats.downtime"),
            "MTBF".into(),
            "MTTR".into(),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        let span = |seconds: Option<i64>| seconds.map_or_else(|| "-".into(), clock::span);
        vec![
            render.shop.machine_name(&self.machine).to_string(),
            self.failures.to_string(),
            clock::span(self.downtime_s),
            span(self.mtbf_s),
            span(self.mttr_s),
        ]
    }
}

impl Listed for Run {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("field.machine"),
            t!("field.by"),
            t!("field.state"),
            t!("field.procedure"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        vec![
            self.id.to_string(),
            when(self.started.at, render),
            self.machine.to_string(),
            self.operator.clone(),
            self.outcome(),
            self.title.to_string(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        match self.state {
            RunState::MakingSafe(_) | RunState::Ended(Ending::Failed) => Tone::Alarm,
            RunState::Ended(Ending::Aborted) => Tone::Warning,
            _ if self.deviations > 0 => Tone::Warning,
            _ => Tone::Plain,
        }
    }
}

impl Listed for TrendPoint {
    fn headings() -> Vec<String> {
        vec![t!("field.name"), t!("field.time"), t!("field.value")]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        vec![
            self.name.to_string(),
            minute(self.at),
            format!("{} {}", input::figure(self.value), self.unit),
        ]
    }
}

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
        let critical = or_empty(plan.critical.then(|| format!("[{}] ", t!("task.critical"))));
        vec![
            state,
            self.when(),
            plan.machine.to_string(),
            format!("{critical}{}", plan.title),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        match self.status {
            _ if self.task.retired => Tone::Quiet,
            _ if self.blocks_jobs() => Tone::Alarm,
            Status::Overdue | Status::Due => Tone::Warning,
            Status::DueSoon | Status::Ok => Tone::Plain,
        }
    }
}

impl Listed for Order {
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

impl Listed for Entry {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("field.machine"),
            t!("field.by"),
            t!("field.what"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        vec![
            self.id.to_string(),
            when(self.stamp.at, render),
            or_empty(self.machine.as_ref()),
            self.stamp.by.clone(),
            self.describe(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self.withdrawn.is_some() {
            Tone::Quiet
        } else {
            Tone::Plain
        }
    }
}

impl Listed for Lock {
    fn headings() -> Vec<String> {
        vec![
            t!("field.machine"),
            t!("field.by"),
            t!("field.since"),
            t!("field.reason"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        vec![
            self.machine.to_string(),
            self.holder.clone(),
            minute(self.since),
            self.reason.clone(),
        ]
    }
}

impl Listed for Operator {
    fn headings() -> Vec<String> {
        vec![t!("field.name"), t!("field.role"), t!("field.trained")]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        let machines = render
            .shop
            .machines
            .iter()
            .filter(|machine| self.may_operate(&machine.id));
        vec![
            self.name.clone(),
            self.role.label().to_string(),
            machines
                .map(|machine| machine.id.0.as_str())
                .collect::<Vec<_>>()
                .join(", "),
        ]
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
        let Self {
            line,
            effect,
            plan,
            anchor,
        } = self;
        vec![
            line.to_string(),
            effect.label().to_string(),
            plan.machine.to_string(),
            plan.schedule.to_string(),
            or_empty(*anchor),
            plan.title.to_string(),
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
