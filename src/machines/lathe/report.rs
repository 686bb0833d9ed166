//! A program's check and preview, a lathe's jobs, and its controller's settings.

use crate::base::clock;
use crate::base::input::rounded;
use crate::documents::exports::exported;
use crate::documents::lists::{Listed, when};
use crate::documents::plot::{Plot, Series, Stroke};
use crate::documents::{Document, RenderContext, Tone, or_empty};
use crate::machines::lathe::rules::check::{Checked, Finding, Severity};
use crate::machines::lathe::rules::mechanics::XScale;
use crate::machines::lathe::rules::preview::Preview;
use crate::machines::lathe::rules::settings::{self, Comparison};
use crate::machines::lathe::rules::{LETTERS, Point, X, Z};
use crate::records::machines::job::{Ending, Job};

pub fn tone(checked: &Checked) -> Tone {
    match (checked.report.errors, checked.report.warnings) {
        (0, 0) => Tone::Plain,
        (0, _) => Tone::Warning,
        _ => Tone::Alarm,
    }
}

pub fn finding(finding: &Finding) -> (Tone, String) {
    let (tone, word) = match finding.severity {
        Severity::Error => (Tone::Alarm, t!("gcode.error")),
        Severity::Warning => (Tone::Warning, t!("gcode.warning")),
    };
    (
        tone,
        format!(
            "{} {}: {word}: {}",
            t!("field.line"),
            finding.line,
            finding.message
        ),
    )
}

pub fn check(checked: &Checked, scale: XScale) -> Document {
    let mut document = Document::default();
    document.paragraph(
        tone(checked),
        format!("{}: {}", checked.name(), checked.report.verdict()),
    );
    let range = |axis: usize| {
        let span = checked.report.bounds[axis]
            .map(|span| span.map(|mm| rounded(mm * scale.factor(axis), 3)));
        let name = if axis == X {
            format!("X ({})", scale.label())
        } else {
            LETTERS[axis].to_string()
        };
        (
            name,
            or_empty(span.map(|[low, high]| format!("{low} … {high} mm"))),
        )
    };
    document.facts([
        range(X),
        range(Z),
        (
            t!("gcode.estimate"),
            clock::span(checked.program.seconds().ceil() as i64),
        ),
        (
            t!("gcode.lines_sent"),
            checked.program.lines.len().to_string(),
        ),
    ]);
    checked
        .report
        .findings
        .iter()
        .map(finding)
        .for_each(|(tone, words)| document.paragraph(tone, words));
    document
}

/// The turned piece, and the tool if it is known where it stands.
pub fn preview(preview: &Preview, scale: XScale, tool: Option<Point>) -> Plot {
    let side = |points: &[(f64, f64)]| {
        points
            .iter()
            .map(|(z, x)| (*z, x * scale.factor(X)))
            .collect()
    };
    let mut series = vec![
        Series::new(t!("gcode.path"), Stroke::Curve, side(&preview.path)),
        Series::new(t!("gcode.profile"), Stroke::Solid, side(&preview.profile)),
    ];
    series.extend(
        tool.map(|tool| Series::new(t!("gcode.tool"), Stroke::Marks, side(&[(tool[Z], tool[X])]))),
    );
    // From the centre line, so that the picture is the upper half of the piece.
    let reach = series
        .iter()
        .flat_map(|each| &each.points)
        .fold([0.0, 0.0], |[low, high]: [f64; 2], (_, x)| {
            [low.min(*x), high.max(*x)]
        });
    let y_span = Some([reach[0].floor(), reach[1].ceil()]).filter(|[low, high]| low < high);
    Plot {
        y_span,
        x_label: "Z mm".into(),
        y_label: format!("X {} mm", scale.sign()),
        series,
        ..Plot::default()
    }
}

pub fn outcome(job: &Job) -> String {
    job.closing
        .map_or_else(|| t!("status.running"), |closing| closing.describe())
}

impl Listed for Job {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("field.by"),
            t!("field.file"),
            t!("field.state"),
        ]
    }

    fn cells(&self, render: RenderContext<'_>) -> Vec<String> {
        let time = or_empty(
            self.seconds
                .map(|seconds| format!(", {}", clock::span(seconds))),
        );
        let (id, state) = (
            self.setup.id.to_string(),
            format!("{}{time}", outcome(self)),
        );
        vec![
            id,
            when(self.started.at, render),
            self.started.by.clone(),
            self.setup.file.clone(),
            state,
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self
            .closing
            .is_none_or(|closing| closing.ending == Ending::Completed)
        {
            Tone::Plain
        } else {
            Tone::Warning
        }
    }
}

exported!(Job, "jobs", |job, _| {
    id: job.setup.id.0,
    machine: job.setup.machine.to_string(),
    run: job.setup.run.0,
    started_at: job.started.at,
    by: job.started.by.clone(),
    file: job.setup.file.clone(),
    sha256: job.setup.sha256.clone(),
    from_line: job.setup.from_line.map(u64::from),
    skipped_checklist: job.setup.skipped_checklist.clone(),
    ending: job.closing.map(|closing| closing.ending.name()),
    last_line: job.closing.and_then(|closing| closing.line).map(u64::from),
    duration_s: job.seconds.map(|seconds| seconds as f64),
});

impl Listed for Comparison {
    fn headings() -> Vec<String> {
        vec![
            String::new(),
            "$".into(),
            t!("setting.now"),
            t!("setting.saved"),
            t!("field.name"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        let mark = if self.differs { "!" } else { "" };
        vec![
            mark.into(),
            format!("${}", self.number),
            or_empty(self.now),
            or_empty(self.saved),
            settings::name(self.number),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self.differs {
            Tone::Warning
        } else {
            Tone::Plain
        }
    }
}

exported!(Comparison, "settings", |row, _| {
    setting: u64::from(row.number),
    name: settings::name(row.number),
    value: row.now,
    saved: row.saved,
    differs: row.differs,
});
