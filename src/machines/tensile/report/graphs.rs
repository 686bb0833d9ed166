//! Curves, with the lines and the points that the results come from.

use super::AnalysedSpecimen;
use crate::documents::plot::{Plot, Series, Stroke};
use crate::machines::tensile::rules::analysis::{ElasticLine, PROOF_OFFSET, Point};
use crate::machines::tensile::rules::curve::downsample;
use crate::machines::tensile::rules::{Curve, Property, UnitSystem};

const MAX_POINTS: usize = 1200;
/// The elastic line is drawn up to this many times the tensile strength.
const GUIDE_HEIGHT: f64 = 1.2;
/// The view of the yield ends at this many times the strain at yield, rounded up to this step.
const YIELD_VIEW_FACTOR: f64 = 2.0;
const YIELD_VIEW_STEP_PCT: f64 = 0.2;

/// The strengths that are marked on a curve, with their symbols.
const MARKED: [(Property, &str); 6] = [
    (Property::ReH, "ReH"),
    (Property::Rp02, "Rp0.2"),
    (Property::YieldStress, "Ry"),
    (Property::Rm, "Rm"),
    (Property::BreakingStrength, "Rb"),
    (Property::ReL, "ReL"),
];

struct Axis {
    label: String,
    values: Vec<f64>,
}

/// Strain if it is known, and otherwise the nearest to it that the data has.
fn x_axis(specimen: &AnalysedSpecimen) -> Axis {
    let curve = &specimen.curve;
    if let Some(values) = specimen.corrected_strain_pct() {
        let label = t!("graph.strain");
        return Axis { label, values };
    }
    if let Some(values) = curve.extension_mm() {
        let label = format!("{}, mm", t!("reading.extension"));
        return Axis { label, values };
    }
    if let Some(values) = curve.time_s.clone() {
        let label = format!("{}, s", t!("field.time"));
        return Axis { label, values };
    }
    Axis {
        label: "n".into(),
        values: (0..curve.loads().len()).map(|index| index as f64).collect(),
    }
}

/// Stress if it is known, and otherwise force.
fn y_axis(curve: &Curve, units: UnitSystem) -> Axis {
    let (name, unit, values) = match curve.stress_mpa() {
        Some(stresses) => (t!("graph.stress"), units.stress(), stresses),
        None => (t!("reading.force"), units.force(), curve.loads().to_vec()),
    };
    Axis {
        label: format!("{name}, {}", unit.name),
        values: values.iter().map(|value| value * unit.factor).collect(),
    }
}

/// The curve alone, up to the fracture and to one point past `max_x`.
fn plain(specimen: &AnalysedSpecimen, units: UnitSystem, max_x: f64, name: &str) -> Plot {
    let x = x_axis(specimen);
    let y = y_axis(&specimen.curve, units);
    let samples = x.values.into_iter().zip(y.values);
    let mut points: Vec<(f64, f64)> = samples
        .take(specimen.analysis.samples_used)
        .filter(|(x, _)| x.is_finite())
        .collect();
    match points.iter().rposition(|&(x, _)| x <= max_x) {
        Some(last_inside) => points.truncate(last_inside + 2),
        None => points.clear(),
    }
    let points = downsample(&points, MAX_POINTS);
    Plot {
        x_label: x.label,
        y_label: y.label,
        series: vec![Series::new(name, Stroke::Curve, points)],
        ..Plot::default()
    }
}

/// Where a point of the analysis lies on the plot.
fn plotted(point: Point, line: &ElasticLine, units: UnitSystem) -> (f64, f64) {
    let strain_pct = 100.0 * (point.strain - line.origin());
    (strain_pct, point.stress * units.stress().factor)
}

/// The curve with its elastic line, its offset line and its strengths.
pub fn annotated(
    specimen: &AnalysedSpecimen,
    units: UnitSystem,
    max_strain_pct: Option<f64>,
) -> Plot {
    let max_x = max_strain_pct.unwrap_or(f64::MAX);
    let mut plot = plain(specimen, units, max_x, "");
    plot.x_span = max_strain_pct.map(|max| [0.0, max]);
    let analysis = &specimen.analysis;
    let Some(line) = analysis.elastic else {
        return plot;
    };

    let segment = |offset: f64, from: f64, to: f64| {
        let end = |stress: f64| {
            let strain = line.fit.line.x_at(stress) + offset;
            plotted(Point { strain, stress }, &line, units)
        };
        vec![end(from), end(to)]
    };
    let top = GUIDE_HEIGHT * analysis.value(Property::Rm).unwrap_or_default();
    let window = segment(0.0, line.window.from_mpa.0, line.window.to_mpa.0);
    plot.series.extend([
        Series::new("E", Stroke::Guide, segment(0.0, 0.0, top)),
        Series::new("0.2 %", Stroke::Guide, segment(PROOF_OFFSET, 0.0, top)),
        Series::new(t!("graph.window"), Stroke::Curve, window),
    ]);
    for (property, symbol) in MARKED {
        let Some(&point) = analysis.marks.get(&property) else {
            continue;
        };
        let (x, y) = plotted(point, &line, units);
        if x <= max_x {
            let mark = Series::new(symbol, Stroke::Marks, vec![(x, y)]);
            plot.series.push(mark);
        }
    }
    plot
}

/// The strain in percent that holds the elastic part and the yield.
pub fn yield_region_pct(specimen: &AnalysedSpecimen) -> Option<f64> {
    let analysis = &specimen.analysis;
    let modulus = analysis.elastic?.modulus();
    let proof_strength = analysis.value(Property::Rp02);
    let strength = proof_strength.or(analysis.value(Property::Rm))?;
    let strain_at_yield = strength / modulus.0 + PROOF_OFFSET;
    let steps = 100.0 * YIELD_VIEW_FACTOR * strain_at_yield / YIELD_VIEW_STEP_PCT;
    Some(steps.ceil() * YIELD_VIEW_STEP_PCT)
}

/// The curves of the specimens that count and share the first one's axes.
pub fn overlay(specimens: &[AnalysedSpecimen], units: UnitSystem) -> Plot {
    let mut plots = specimens
        .iter()
        .filter(|specimen| specimen.counts_in_series())
        .map(|specimen| plain(specimen, units, f64::MAX, &specimen.name));
    let mut overlay = plots.next().unwrap_or_default();
    for plot in plots {
        if plot.x_label == overlay.x_label && plot.y_label == overlay.y_label {
            overlay.series.extend(plot.series);
        }
    }
    overlay
}
