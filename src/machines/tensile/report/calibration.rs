//! A calibration's figures and its certificate.

use chrono::NaiveDate;

use crate::base::clock;
use crate::base::input::{rounded, significant};
use crate::documents::exports::exported;
use crate::documents::lists::Listed;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::documents::{Document, Listing, Part, RenderContext, Tone, or_empty};
use crate::machines::tensile::rules::calibration::{self, Assessment};
use crate::machines::tensile::rules::guard::Tester;
use crate::records::machines::calibration::{Calibration, Line, Point};

fn formula(line: Line) -> String {
    format!(
        "y = {} x {} {}",
        rounded(line.slope, 6),
        if line.intercept < 0.0 { '-' } else { '+' },
        rounded(line.intercept.abs(), 4)
    )
}

pub fn summary(calibration: &Calibration) -> String {
    format!(
        "#{}, {}, {}",
        calibration.run,
        calibration.entered.at.date_naive(),
        formula(calibration.line)
    )
}

pub fn doubt(calibration: Option<&Calibration>, day: NaiveDate) -> Option<String> {
    match calibration {
        None => Some(t!("calibration.none")),
        Some(calibration) => calibration
            .expires_on
            .filter(|expiry| day > *expiry)
            .map(|expiry| t!("calibration.expired", date = expiry)),
    }
}

pub fn figures(found: &Assessment) -> Vec<(String, String)> {
    let percent =
        |value: Option<f64>| or_empty(value.map(|value| format!("{} %", rounded(value, 3))));
    vec![
        (t!("calibration.line"), formula(found.fit.line)),
        (
            "R²".into(),
            format!("{:.7} (n = {})", found.fit.r_squared, found.fit.points),
        ),
        (
            t!("calibration.residual_sd"),
            significant(found.fit.residual_sd, 3),
        ),
        (t!("calibration.precision"), percent(found.precision_pct)),
        (t!("calibration.accuracy"), percent(found.accuracy_pct)),
        (t!("calibration.error"), percent(found.relative_error_pct)),
        (
            t!("calibration.class"),
            found
                .class
                .as_ref()
                .map_or_else(|why| format!("- ({why})"), f64::to_string),
        ),
    ]
}

pub fn residuals(found: &Assessment) -> Plot {
    let points = found
        .points
        .iter()
        .map(|point| point.1)
        .zip(found.residuals())
        .collect();
    Plot {
        x_label: t!("calibration.reference"),
        y_label: t!("calibration.residual"),
        series: vec![Series::new("", Stroke::Marks, points)],
        ..Plot::default()
    }
}

pub fn add_assessment(document: &mut Document, found: &Assessment) {
    document.facts(figures(found));
    document.parts.push(Part::Plot(residuals(found)));
    let row = |((indicated, reference), residual): (&(f64, f64), f64)| {
        (
            Tone::Plain,
            [*indicated, *reference, residual]
                .map(|value| rounded(value, 3).to_string())
                .into(),
        )
    };
    let headings = vec![
        t!("calibration.indicated"),
        t!("calibration.reference"),
        t!("calibration.residual"),
    ];
    document.parts.push(Part::Table(Listing {
        headings,
        rows: found
            .points
            .iter()
            .zip(found.residuals())
            .map(row)
            .collect(),
    }));
}

pub fn certificate(
    (entered, points): &(Calibration, Vec<Point>),
    render: RenderContext<'_>,
) -> Document {
    let mut document = Document::new(format!(
        "{} #{}: {}",
        t!("calibration.title"),
        entered.run,
        render.shop.machine_name(&entered.machine)
    ));
    document.facts(
        Calibration::headings()
            .into_iter()
            .zip(entered.cells(render))
            .skip(1),
    );
    let resolution = render
        .shop
        .machine(&entered.machine)
        .ok()
        .and_then(|machine| machine.part::<Tester>().copied()?.resolution_n);
    for (heading, scale, correction) in [
        (
            t!("calibration.as_found"),
            Some(entered.scale.as_str()),
            Line::IDENTITY,
        ),
        (t!("calibration.verified"), None, entered.line),
    ] {
        document.heading(heading);
        match Assessment::of(calibration::pairs(points, scale, correction), resolution) {
            Ok(found) => add_assessment(&mut document, &found),
            Err(why) => document.paragraph(Tone::Warning, why),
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
