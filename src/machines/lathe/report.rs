//! A program's check and preview, a lathe's jobs, and its controller's settings.

use super::driver::Progress;
use super::rules::check::{CheckedProgram, Finding, Severity};
use super::rules::lathe_config::XScale;
use super::rules::preview::{Preview, PreviewPoint};
use super::rules::settings::{self, Comparison};
use super::rules::{Point, Span, X, Z};
use crate::base::clock;
use crate::base::quantities::{Millimetres, Seconds};
use crate::documents::exports::exported;
use crate::documents::lists::{Listed, when};
use crate::documents::plot::{Plot, Series, Stroke};
use crate::documents::{Document, RenderContext, Tone, or_empty};
use crate::records::machines::job::{Ending, Job};

pub fn check_tone(checked: &CheckedProgram) -> Tone {
    match (checked.report.errors, checked.report.warnings) {
        (0, 0) => Tone::Plain,
        (0, _) => Tone::Warning,
        _ => Tone::Alarm,
    }
}

pub fn finding_tone(finding: &Finding) -> Tone {
    match finding.severity() {
        Severity::Error => Tone::Alarm,
        Severity::Warning => Tone::Warning,
    }
}

pub fn finding_text(finding: &Finding) -> String {
    let severity = match finding.severity() {
        Severity::Error => t!("gcode.error"),
        Severity::Warning => t!("gcode.warning"),
    };
    let place = format!("{} {}", t!("field.line"), finding.line);
    format!("{place}: {severity}: {}", finding.describe())
}

/// Rounded up to whole seconds.
pub fn time_text(time: Seconds) -> String {
    clock::span(time.0.ceil() as i64)
}

pub fn progress_text(progress: &Progress) -> String {
    t!(
        "job.progress",
        percent = progress.whole_percent(),
        line = progress.line,
        left = time_text(progress.time_left)
    )
}

/// Why a job is paused.
pub fn pause_text(tool: Option<u16>) -> String {
    match tool {
        Some(tool) => t!("job.change_tool", tool = tool),
        None => t!("job.backed_off"),
    }
}

/// A program's bounds, its time and its findings.
pub fn check(checked: &CheckedProgram, scale: XScale) -> Document {
    let CheckedProgram {
        program, report, ..
    } = checked;
    let x_label = format!("X ({})", scale.label());
    let mut document = Document::default();
    document.paragraph(check_tone(checked), checked.summary());
    document.facts([
        (x_label, span_text(report.bounds[X], scale.factor(X))),
        (Z.to_string(), span_text(report.bounds[Z], scale.factor(Z))),
        (t!("gcode.estimate"), time_text(program.estimated_time())),
        (t!("gcode.lines_sent"), program.lines.len().to_string()),
    ]);
    for finding in &report.findings {
        document.paragraph(finding_tone(finding), finding_text(finding));
    }
    document
}

fn span_text(span: Option<Span>, factor: f64) -> String {
    let shown = |position: Millimetres| (position * factor).rounded(3);
    or_empty(span.map(|span| format!("{} … {} mm", shown(span.low), shown(span.high))))
}

/// The turned piece, and the tool if it is known where it stands.
pub fn preview(preview: &Preview, scale: XScale, tool: Option<Point>) -> Plot {
    let plotted = |points: &[PreviewPoint]| {
        let pairs = points
            .iter()
            .map(|point| (point.z.0, point.x.0 * scale.factor(X)));
        pairs.collect()
    };
    let mut series = vec![
        Series::new(t!("gcode.path"), Stroke::Curve, plotted(&preview.path)),
        Series::new(
            t!("gcode.profile"),
            Stroke::Solid,
            plotted(&preview.profile),
        ),
    ];
    if let Some(tool) = tool {
        let mark = plotted(&[tool.into()]);
        series.push(Series::new(t!("gcode.tool"), Stroke::Marks, mark));
    }
    Plot {
        y_span: span_from_centre_line(&series),
        x_label: "Z mm".into(),
        y_label: format!("X {} mm", scale.symbol()),
        series,
        ..Plot::default()
    }
}

/// It takes in zero, so that the picture is the upper half of the piece.
fn span_from_centre_line(series: &[Series]) -> Option<[f64; 2]> {
    let mut low: f64 = 0.0;
    let mut high: f64 = 0.0;
    for (_, x) in series.iter().flat_map(|each| &each.points) {
        low = low.min(x.floor());
        high = high.max(x.ceil());
    }
    (low < high).then_some([low, high])
}

pub fn outcome(job: &Job) -> String {
    match job.closing {
        Some(closing) => closing.describe(),
        None => t!("status.running"),
    }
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
        let mut state = outcome(self);
        if let Some(seconds) = self.seconds {
            state = format!("{state}, {}", clock::span(seconds));
        }
        vec![
            self.setup.id.to_string(),
            when(self.started.at, render),
            self.started.by.clone(),
            self.setup.file.clone(),
            state,
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        match self.closing.map(|closing| closing.ending) {
            None | Some(Ending::Completed) => Tone::Plain,
            Some(_) => Tone::Warning,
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
