//! A calibration's figures and its certificate.

use chrono::NaiveDate;

use crate::base::clock;
use crate::base::error::UserError;
use crate::base::input::{rounded, significant};
use crate::documents::exports::exported;
use crate::documents::lists::Listed;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::documents::{Document, Listing, Part, RenderContext, Tone, or_empty};
use crate::machines::tensile::rules::calibration::{Assessment, pairs};
use crate::machines::tensile::rules::tester::Tester;
use crate::machines::tensile::service::CalibrationRecord;
use crate::records::machines::calibration::{Calibration, Line};

fn formula(line: Line) -> String {
    let slope = rounded(line.slope, 6);
    let sign = if line.intercept < 0.0 { '-' } else { '+' };
    let intercept = rounded(line.intercept.abs(), 4);
    format!("y = {slope} x {sign} {intercept}")
}

/// Its number, its date and its line.
pub fn summary(calibration: &Calibration) -> String {
    let date = calibration.entered.at.date_naive();
    let line = formula(calibration.line);
    format!("#{}, {date}, {line}", calibration.run)
}

/// A warning if there is no calibration, or it had expired on that day.
pub fn validity_warning(calibration: Option<&Calibration>, day: NaiveDate) -> Option<String> {
    let Some(calibration) = calibration else {
        return Some(t!("calibration.none"));
    };
    let expiry = calibration.expires_on?;
    (day > expiry).then(|| t!("calibration.expired", date = expiry))
}

/// Each figure with its label.
pub fn figures(assessment: &Assessment) -> Vec<(String, String)> {
    let percent = |value: Option<f64>| match value {
        Some(value) => format!("{} %", rounded(value, 3)),
        None => String::new(),
    };
    let fit = assessment.fit;
    let r_squared = format!("{:.7} (n = {})", fit.r_squared, fit.points);
    let residual_sd = significant(fit.residual_sd, 3);
    let precision = percent(assessment.precision_pct);
    let accuracy = percent(assessment.accuracy_pct);
    let error = percent(assessment.relative_error_pct);
    let class = match assessment.class {
        Ok(class) => class.to_string(),
        Err(why) => format!("- ({})", why.describe()),
    };
    vec![
        (t!("calibration.line"), formula(fit.line)),
        ("R²".into(), r_squared),
        (t!("calibration.residual_sd"), residual_sd),
        (t!("calibration.precision"), precision),
        (t!("calibration.accuracy"), accuracy),
        (t!("calibration.error"), error),
        (t!("calibration.class"), class),
    ]
}

pub fn residual_plot(assessment: &Assessment) -> Plot {
    let points = assessment
        .pairs
        .iter()
        .map(|pair| (pair.reference, assessment.residual(pair)))
        .collect();
    Plot {
        x_label: t!("calibration.reference"),
        y_label: t!("calibration.residual"),
        series: vec![Series::new("", Stroke::Marks, points)],
        ..Plot::default()
    }
}

fn point_table(assessment: &Assessment) -> Listing {
    let headings = vec![
        t!("calibration.indicated"),
        t!("calibration.reference"),
        t!("calibration.residual"),
    ];
    let mut rows = Vec::new();
    for pair in &assessment.pairs {
        let values = [pair.indicated, pair.reference, assessment.residual(pair)];
        let cells = values.map(|value| rounded(value, 3).to_string());
        rows.push((Tone::Plain, cells.into()));
    }
    Listing { headings, rows }
}

pub fn add_assessment(document: &mut Document, assessment: &Assessment) {
    document.facts(figures(assessment));
    document.parts.push(Part::Plot(residual_plot(assessment)));
    document.parts.push(Part::Table(point_table(assessment)));
}

/// The cell as it was found, and as it was verified with the correction applied.
pub fn certificate(record: &CalibrationRecord, render: RenderContext<'_>) -> Document {
    let calibration = &record.calibration;
    let mut document = Document::new(format!(
        "{} #{}: {}",
        t!("calibration.title"),
        calibration.run,
        render.shop.machine_name(&calibration.machine)
    ));
    // The first column is the number, which the title has.
    let headings = Calibration::headings().into_iter();
    document.facts(headings.zip(calibration.cells(render)).skip(1));

    let machine = render.shop.machine(&calibration.machine).ok();
    let resolution_n = machine.and_then(|machine| Some(machine.part::<Tester>()?.resolution?.0));
    let as_found = pairs(&record.points, Some(&calibration.scale), Line::IDENTITY);
    let verified = pairs(&record.points, None, calibration.line);
    for (heading, pairs) in [
        (t!("calibration.as_found"), as_found),
        (t!("calibration.verified"), verified),
    ] {
        document.heading(heading);
        match Assessment::of(pairs, resolution_n) {
            Ok(assessment) => add_assessment(&mut document, &assessment),
            Err(why) => document.paragraph(Tone::Warning, why.describe()),
        }
    }
    document.paragraph(Tone::Quiet, t!("calibration.indicative"));
    document
}

impl Listed for Calibration {
    fn headings() -> Vec<String> {
        vec![
            "#".into(),
            t!("field.time"),
            t!("field.by"),
            t!("calibration.expires"),
            t!("calibration.reference"),
            t!("calibration.line"),
        ]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        vec![
            self.run.to_string(),
            clock::minute(self.entered.at),
            self.entered.by.clone(),
            or_empty(self.expires_on),
            self.scale.clone(),
            formula(self.line),
        ]
    }
}

exported!(Calibration, "calibrations", |calibration, _| {
    id: calibration.run.0,
    machine: &calibration.machine,
    at: calibration.entered.at,
    by: &calibration.entered.by,
    expires_on: calibration.expires_on,
    reference: &calibration.scale,
    slope: calibration.line.slope,
    intercept_n: calibration.line.intercept,
});
