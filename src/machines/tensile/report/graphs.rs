//! Curves, with the lines and the points that the results come from.

use super::Analysed;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::machines::tensile::rules::analysis::PROOF_OFFSET;
use crate::machines::tensile::rules::curve::thinned;
use crate::machines::tensile::rules::{Quantity, Units};

const MOST_POINTS: usize = 1200;

/// Stress over strain where both are known, and otherwise the nearest that the data has.
fn bare(one: &Analysed, units: Units, until: f64) -> Plot {
    let (curve, origin) = (
        &one.curve,
        one.analysis.elastic.map_or(0.0, |elastic| elastic.origin()),
    );
    let strain = curve.strain().map(|strain| {
        (
            t!("graph.strain"),
            strain
                .iter()
                .map(|strain| 100.0 * (strain - origin))
                .collect(),
        )
    });
    let extension = || {
        curve
            .extension_mm()
            .map(|extension| (format!("{}, mm", t!("reading.extension")), extension))
    };
    let time = || {
        curve
            .time_s
            .clone()
            .map(|time| (format!("{}, s", t!("field.time")), time))
    };
    let (x_label, xs) = strain.or_else(extension).or_else(time).unwrap_or_else(|| {
        (
            "n".into(),
            (0..curve.loads().len()).map(|index| index as f64).collect(),
        )
    });
    let ((unit, factor), name, ys) = match curve.stress_mpa() {
        Some(stress) => (units.stress(), t!("graph.stress"), stress),
        None => (units.force(), t!("reading.force"), curve.loads().to_vec()),
    };
    let mut points: Vec<(f64, f64)> = xs
        .into_iter()
        .zip(ys)
        .take(one.analysis.samples_used)
        .filter(|point| point.0.is_finite())
        .map(|(x, y)| (x, y * factor))
        .collect();
    points.truncate(
        points
            .iter()
            .rposition(|point| point.0 <= until)
            .map_or(0, |last| last + 2),
    );
    Plot {
        x_label,
        y_label: format!("{name}, {unit}"),
        series: vec![Series::new(
            "",
            Stroke::Curve,
            thinned(&points, MOST_POINTS),
        )],
        ..Plot::default()
    }
}

/// With `until`, only up to that strain in percent.
pub fn specimen(one: &Analysed, units: Units, until: Option<f64>) -> Plot {
    let mut plot = bare(one, units, until.unwrap_or(f64::MAX));
    plot.x_span = until.map(|until| [0.0, until]);
    let Some(elastic) = one.analysis.elastic else {
        return plot;
    };
    let (line, factor) = (elastic.fit.line, units.stress().1);
    let placed =
        |(strain, stress): (f64, f64)| (100.0 * (strain - elastic.origin()), stress * factor);
    let along = |offset: f64, stresses: [f64; 2]| {
        stresses
            .map(|stress| placed((line.reaches(stress) + offset, stress)))
            .to_vec()
    };
    let top = 1.2 * one.analysis.value(Quantity::Rm).unwrap_or_default();
    plot.series.extend([
        Series::new("E", Stroke::Guide, along(0.0, [0.0, top])),
        Series::new("0.2 %", Stroke::Guide, along(PROOF_OFFSET, [0.0, top])),
        Series::new(
            t!("graph.window"),
            Stroke::Curve,
            along(0.0, [elastic.window.from_mpa, elastic.window.to_mpa]),
        ),
    ]);
    let names = [
        (Quantity::ReH, "ReH"),
        (Quantity::Rp02, "Rp0.2"),
        (Quantity::YieldStress, "Ry"),
        (Quantity::Rm, "Rm"),
        (Quantity::BreakingStrength, "Rb"),
        (Quantity::ReL, "ReL"),
    ];
    let marks = names
        .into_iter()
        .filter_map(|(quantity, name)| Some((name, placed(*one.analysis.marks.get(&quantity)?))));
    plot.series.extend(
        marks
            .filter(|(_, point)| until.is_none_or(|until| point.0 <= until))
            .map(|(name, point)| Series::new(name, Stroke::Marks, vec![point])),
    );
    plot
}

/// The strain in percent that holds the elastic part and the yield.
pub fn yield_region(one: &Analysed) -> Option<f64> {
    let elastic = one.analysis.elastic?;
    let strength = one
        .analysis
        .value(Quantity::Rp02)
        .or(one.analysis.value(Quantity::Rm))?;
    Some((200.0 * (strength / elastic.fit.line.slope + PROOF_OFFSET) / 0.2).ceil() * 0.2)
}

/// Of the specimens that count and share the first one's axes.
pub fn overlay(all: &[Analysed], units: Units) -> Plot {
    let mut overlay = Plot::default();
    for one in all.iter().filter(|one| one.left_out.is_none()) {
        let own = bare(one, units, f64::MAX);
        if overlay.series.is_empty() {
            overlay = Plot {
                series: Vec::new(),
                ..own.clone()
            };
        }
        if (&own.x_label, &own.y_label) == (&overlay.x_label, &overlay.y_label) {
            overlay
                .series
                .extend(own.series.into_iter().map(|series| Series {
                    name: one.name.clone(),
                    ..series
                }));
        }
    }
    overlay
}
