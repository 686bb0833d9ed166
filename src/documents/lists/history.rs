//! Lists of runs, of their measurements and of the shop's history.

use super::{Listed, when};
use crate::base::clock::minute;
use crate::base::input;
use crate::documents::{RenderContext, Tone, or_empty};
use crate::domain::sop::{Ending, Run, RunState};
use crate::records::history::Entry;
use crate::records::tables::TrendPoint;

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
