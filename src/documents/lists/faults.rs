//! Lists of faults, of codes and of their statistics.

use super::{Listed, when};
use crate::base::clock;
use crate::documents::{RenderContext, Tone};
use crate::domain::faults::statistics::{CodeShare, Reliability};
use crate::domain::faults::{AlarmState, Explanation, Fault};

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
        let mut description = self.tag();
        if self.count > 1 {
            description += &format!(" ×{}", self.count);
        }
        description += &format!(
            " {}",
            render.shop.catalogue.name(&self.occurrence.full_code())
        );
        if let Some(note) = &self.occurrence.note {
            description += &format!(": {note}");
        }
        vec![
            self.occurrence.id.to_string(),
            when(self.raised.at, render),
            self.occurrence.machine.to_string(),
            self.state(render.now).label().to_string(),
            description,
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
            self.full_code().to_string(),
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
        let span = |seconds| match seconds {
            Some(seconds) => clock::span(seconds),
            None => "-".into(),
        };
        vec![
            render.shop.machine_name(&self.machine).to_string(),
            self.failures.to_string(),
            clock::span(self.downtime_s),
            span(self.mtbf_s),
            span(self.mttr_s),
        ]
    }
}
