//! A test as a row of a list, and of an export.

use crate::base::input::significant;
use crate::documents::exports::exported;
use crate::documents::lists::{Listed, when};
use crate::documents::{RenderContext, Tone, or_empty, stored_name};
use crate::machines::tensile::rules::property::DIGITS;
use crate::records::machines::tensile::{Ending, Test};

impl Listed for Test {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("result.series"),
            "Fm, N".into(),
            t!("field.state"),
            t!("pull.specimen"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        vec![
            self.setup.id.to_string(),
            when(self.started.at, render),
            self.setup.run.to_string(),
            or_empty(self.peak().map(|peak| significant(peak.0, DIGITS))),
            self.ending().label().to_string(),
            self.setup.specimen.describe(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self.ending() == Ending::Incomplete {
            Tone::Warning
        } else if self.left_out.is_some() {
            Tone::Quiet
        } else {
            Tone::Plain
        }
    }
}

exported!(Test, "tests", |test, _| {
    id: test.setup.id.0,
    machine: &test.setup.machine,
    series: test.setup.run.0,
    specimen: &test.setup.specimen.name,
    started_at: test.started.at,
    by: &test.started.by,
    ending: stored_name(test.ending()),
    samples: test.closing.as_ref().map(|closing| closing.samples),
    max_force_n: test.peak(),
    left_out: test.left_out.as_ref(),
});
