//! The report of one or more specimens, with their statistics.

use super::specimen::results;
use super::{AnalysedSpecimen, graphs};
use crate::base::input::significant;
use crate::documents::{Document, Listing, Part, RenderContext, Tone};
use crate::machines::tensile::rules::fit::Statistics;
use crate::machines::tensile::rules::{Property, UnitSystem};

/// The columns of the comparison, with their symbols.
const COMPARED: [(Property, &str); 6] = [
    (Property::MaxForce, "Fm"),
    (Property::Rm, "Rm"),
    (Property::Modulus, "E"),
    (Property::Rp02, "Rp0.2"),
    (Property::ReH, "ReH"),
    (Property::StrainAtBreak, "At"),
];

/// Over the specimens that count and have the property.
pub fn statistics(specimens: &[AnalysedSpecimen], property: Property) -> Option<Statistics> {
    let values: Vec<f64> = specimens
        .iter()
        .filter(|specimen| specimen.counts_in_series())
        .filter_map(|specimen| specimen.analysis.value(property))
        .collect();
    Statistics::of(&values)
}

/// A row for each specimen, then the statistics. A property that no specimen has gets no column.
pub fn comparison(specimens: &[AnalysedSpecimen], units: UnitSystem) -> Listing {
    let mut headings = vec![t!("pull.specimen")];
    let mut columns = Vec::new();
    for (property, symbol) in COMPARED {
        let has_it = |specimen: &AnalysedSpecimen| specimen.analysis.value(property).is_some();
        if specimens.iter().any(has_it) {
            headings.push(format!("{symbol}, {}", property.unit(units).name));
            columns.push(property);
        }
    }

    let mut rows = Vec::new();
    for specimen in specimens {
        let mut name = specimen.name.clone();
        let mut tone = Tone::Plain;
        if let Some(reason) = &specimen.left_out {
            name = format!("{name} ({})", t!("pull.left_out", reason = reason));
            tone = Tone::Quiet;
        }
        let value = |property| {
            let value = specimen.analysis.value(property)?;
            Some(property.format(value, units))
        };
        rows.push((tone, row(name, &columns, value)));
    }
    for cells in statistics_rows(specimens, &columns, units) {
        rows.push((Tone::Plain, cells));
    }
    Listing { headings, rows }
}

fn statistics_rows(
    specimens: &[AnalysedSpecimen],
    columns: &[Property],
    units: UnitSystem,
) -> [Vec<String>; 4] {
    let of = |property| statistics(specimens, property);
    let mean = |property: Property| Some(property.format(of(property)?.mean, units));
    let sd = |property: Property| {
        let sd = of(property)?.sd? * property.unit(units).factor;
        Some(significant(sd, 3))
    };
    let cv = |property| Some(significant(of(property)?.cv_pct()?, 2));
    let count = |property| Some(of(property)?.count.to_string());
    [
        row(t!("result.mean"), columns, mean),
        row(t!("result.sd"), columns, sd),
        row("CV, %".into(), columns, cv),
        row("n".into(), columns, count),
    ]
}

fn row(
    name: String,
    columns: &[Property],
    cell: impl Fn(Property) -> Option<String>,
) -> Vec<String> {
    let mut cells = vec![name];
    for &property in columns {
        cells.push(cell(property).unwrap_or_else(|| "-".into()));
    }
    cells
}

/// The whole printable report.
pub fn document(
    specimens: &[AnalysedSpecimen],
    units: UnitSystem,
    render: RenderContext<'_>,
) -> Document {
    let mut document = Document::new(t!("result.report"));
    if specimens.len() > 1 {
        document.table(t!("result.series"), comparison(specimens, units));
        let overlay = graphs::overlay(specimens, units);
        document.parts.push(Part::Plot(overlay));
    }
    for specimen in specimens {
        document.heading(&specimen.name);
        let whole = graphs::annotated(specimen, units, None);
        document.parts.push(Part::Plot(whole));
        if let Some(strain_pct) = graphs::yield_region_pct(specimen) {
            let detail = graphs::annotated(specimen, units, Some(strain_pct));
            document.parts.push(Part::Plot(detail));
        }
        let results = results(specimen, units, render);
        document.parts.extend(results.parts);
    }
    document.paragraph(Tone::Quiet, t!("result.no_conformity"));
    document
}
