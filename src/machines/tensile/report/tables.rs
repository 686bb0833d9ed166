//! Tensile results and curves as rows for programs.

use serde_json::{Map, Value, json};

use super::series::spread;
use super::{Analysed, Source};
use crate::base::input;
use crate::base::tabular::Cell;
use crate::base::tabular::write::Table;
use crate::documents::exports::exported;
use crate::documents::{RenderContext, stored_name};
use crate::machines::tensile::rules::Quantity;
use crate::records::machines::tensile::Test;

fn fields(one: &Analysed) -> Vec<(&'static str, Cell)> {
    let (analysis, elastic) = (&one.analysis, one.analysis.elastic);
    let mut fields = vec![
        ("specimen", Cell::from(&one.name)),
        ("method", stored_name(analysis.method).into()),
    ];
    fields.extend(Quantity::ALL.map(|(quantity, key)| (key, analysis.value(quantity).into())));
    fields.extend([
        ("modulus_is_apparent", one.curve.from_grip_travel.into()),
        (
            "fit_from_mpa",
            elastic.map(|elastic| elastic.window.from_mpa).into(),
        ),
        (
            "fit_to_mpa",
            elastic.map(|elastic| elastic.window.to_mpa).into(),
        ),
        (
            "fit_points",
            elastic.map(|elastic| elastic.fit.points).into(),
        ),
        (
            "fit_r_squared",
            elastic.map(|elastic| elastic.fit.r_squared).into(),
        ),
        ("fit_by_hand", one.chosen_window.is_some().into()),
        ("area_mm2", one.curve.geometry.area_mm2.into()),
        ("gauge_length_mm", one.curve.geometry.gauge_length_mm.into()),
        ("samples", one.curve.loads().len().into()),
        ("left_out", one.left_out.as_ref().into()),
        (
            "warnings",
            one.warnings()
                .into_iter()
                .map(|(_, words)| words)
                .collect::<Vec<_>>()
                .join(" ")
                .into(),
        ),
    ]);
    fields
}

pub fn object(one: &Analysed) -> Map<String, Value> {
    let mut object: Map<String, Value> = fields(one)
        .into_iter()
        .map(|(key, cell)| (key.to_owned(), cell.json()))
        .collect();
    object.insert(
        "warnings".into(),
        one.warnings().into_iter().map(|(_, words)| words).collect(),
    );
    let absent =
        one.analysis.results.iter().filter_map(|(quantity, value)| {
            Some((quantity.key(), value.as_ref().err()?.to_string()))
        });
    object.insert("absent".into(), absent.collect());
    object.insert(
        "notes".into(),
        one.analysis.notes.iter().map(ToString::to_string).collect(),
    );
    let more = match &one.source {
        Source::Test(test) => {
            json!({ "id": test.setup.id, "series": test.setup.run, "ending": test.ending(), "calibration": test.setup.calibration.as_ref().map(|used| used.run) })
        }
        Source::File(recording) => json!({
            "force_column": recording.load_column.name,
            "force_unit": recording.load_column.unit.name,
            "strain_column": recording.stretch_column.as_ref().map(|used| &used.name),
            "strain_unit": recording.stretch_column.as_ref().map(|used| used.unit.name),
            "printed": recording.printed.iter().map(|printed| json!({ "name": printed.name, "value": printed.value, "unit": printed.unit })).collect::<Value>(),
        }),
    };
    object.extend(more.as_object().cloned().unwrap_or_default());
    object
}

fn table(
    name: &'static str,
    headings: &[&str],
    rows: Vec<Vec<Cell>>,
    render: RenderContext<'_>,
) -> Table {
    render.marked(Table {
        name,
        headings: headings
            .iter()
            .map(|heading| (*heading).to_owned())
            .collect(),
        rows,
    })
}

pub fn results(all: &[Analysed], render: RenderContext<'_>) -> Table {
    let headings: Vec<&str> = all
        .iter()
        .take(1)
        .flat_map(fields)
        .map(|(key, _)| key)
        .collect();
    table(
        "results",
        &headings,
        all.iter()
            .map(|one| fields(one).into_iter().map(|(_, cell)| cell).collect())
            .collect(),
        render,
    )
}

pub fn statistics(all: &[Analysed], render: RenderContext<'_>) -> Table {
    let row = |(quantity, key): (Quantity, &str)| {
        spread(all, quantity).map(|spread| {
            vec![
                key.into(),
                spread.count.into(),
                spread.mean.into(),
                spread.sd.into(),
                spread.cv_pct().into(),
            ]
        })
    };
    table(
        "statistics",
        &["result", "n", "mean", "sd", "cv_pct"],
        Quantity::ALL.into_iter().filter_map(row).collect(),
        render,
    )
}

pub fn curves(all: &[Analysed], render: RenderContext<'_>) -> Table {
    let rows_of = |Analysed {
                       name,
                       curve,
                       analysis,
                       ..
                   }: &Analysed| {
        let origin = analysis.elastic.map_or(0.0, |elastic| elastic.origin());
        let strain_pct = curve.strain().map(|strain| {
            strain
                .into_iter()
                .map(|strain| 100.0 * (strain - origin))
                .collect()
        });
        let columns = [
            curve.time_s.clone(),
            curve.force_n(),
            curve.extension_mm(),
            curve.stress_mpa(),
            strain_pct,
        ];
        let row = |index: usize| {
            [name.into()]
                .into_iter()
                .chain(columns.iter().map(|column| {
                    column
                        .as_ref()
                        .map(|values| input::rounded(values[index], 7))
                        .into()
                }))
                .collect()
        };
        (0..curve.loads().len())
            .map(row)
            .collect::<Vec<Vec<Cell>>>()
    };
    table(
        "curves",
        &[
            "specimen",
            "time_s",
            "force_n",
            "extension_mm",
            "stress_mpa",
            "strain_pct",
        ],
        all.iter().flat_map(rows_of).collect(),
        render,
    )
}

/// A workbook takes every sheet, and a CSV file the first.
pub fn workbook(all: &[Analysed], render: RenderContext<'_>) -> Vec<Table> {
    vec![
        results(all, render),
        statistics(all, render),
        curves(all, render),
    ]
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
    max_force_n: test.closing.as_ref().map(|closing| closing.peak_n),
    left_out: test.left_out.as_ref(),
});
