//! Tensile results and curves for programs: as JSON, and as rows.

use serde_json::{Map, Value, json};

use super::{AnalysedSpecimen, Source, series};
use crate::base::error::UserError;
use crate::base::input::rounded;
use crate::base::tabular::Cell;
use crate::base::tabular::write::Table;
use crate::documents::{RenderContext, stored_name};
use crate::machines::tensile::rules::Property;
use crate::machines::tensile::rules::read::{PrintedResult, Recording};
use crate::records::machines::tensile::Test;

const STATISTICS_HEADINGS: [&str; 5] = ["result", "n", "mean", "sd", "cv_pct"];
const CURVE_HEADINGS: [&str; 6] = [
    "specimen",
    "time_s",
    "force_n",
    "extension_mm",
    "stress_mpa",
    "strain_pct",
];
const CURVE_DECIMALS: i32 = 7;

fn alarm_and_warnings(specimen: &AnalysedSpecimen) -> Vec<String> {
    let mut all = Vec::from_iter(specimen.alarm());
    all.extend(specimen.warnings());
    all
}

/// What a row of results and a JSON object have in common.
fn fields(specimen: &AnalysedSpecimen) -> Vec<(&'static str, Cell)> {
    let curve = &specimen.curve;
    let analysis = &specimen.analysis;
    let window = analysis.elastic.map(|line| line.window);
    let fit = analysis.elastic.map(|line| line.fit);
    let mut fields = vec![
        ("specimen", Cell::from(&specimen.name)),
        ("method", stored_name(analysis.method).into()),
    ];
    for property in Property::ALL {
        fields.push((property.key(), analysis.value(property).into()));
    }
    fields.extend([
        ("modulus_is_apparent", curve.from_grip_travel.into()),
        ("fit_from_mpa", window.map(|window| window.from_mpa).into()),
        ("fit_to_mpa", window.map(|window| window.to_mpa).into()),
        ("fit_points", fit.map(|fit| fit.points).into()),
        ("fit_r_squared", fit.map(|fit| fit.r_squared).into()),
        ("fit_by_hand", specimen.chosen_window.is_some().into()),
        ("area_mm2", curve.geometry.area_mm2.into()),
        ("gauge_length_mm", curve.geometry.gauge_length_mm.into()),
        ("samples", curve.loads().len().into()),
        ("left_out", specimen.left_out.as_ref().into()),
        ("warnings", alarm_and_warnings(specimen).join(" ").into()),
    ]);
    fields
}

/// What `--json` prints for a specimen.
pub fn object(specimen: &AnalysedSpecimen) -> Map<String, Value> {
    let analysis = &specimen.analysis;
    let mut object = Map::new();
    for (key, cell) in fields(specimen) {
        object.insert(key.into(), cell.json());
    }
    let mut absent = Map::new();
    for (property, result) in &analysis.results {
        if let Err(why) = result {
            absent.insert(property.key().into(), why.describe().to_string().into());
        }
    }
    let notes = analysis.notes.iter().map(ToString::to_string);
    // A list takes the place of the one text that a row has.
    object.insert("warnings".into(), alarm_and_warnings(specimen).into());
    object.insert("absent".into(), absent.into());
    object.insert("notes".into(), notes.collect());

    let source = match &specimen.source {
        Source::Test(test) => test_json(test),
        Source::File(recording) => file_json(recording),
    };
    if let Value::Object(source) = source {
        object.extend(source);
    }
    object
}

fn test_json(test: &Test) -> Value {
    json!({
        "id": test.setup.id,
        "series": test.setup.run,
        "ending": test.ending(),
        "calibration": test.setup.calibration.as_ref().map(|used| used.run),
    })
}

fn file_json(recording: &Recording) -> Value {
    let deformation = recording.deformation_column.as_ref();
    let printed: Vec<Value> = recording.printed.iter().map(printed_json).collect();
    json!({
        "force_column": recording.load_column.name,
        "force_unit": recording.load_column.unit.name,
        "strain_column": deformation.map(|column| &column.name),
        "strain_unit": deformation.map(|column| column.unit.name),
        "printed": printed,
    })
}

fn printed_json(printed: &PrintedResult) -> Value {
    json!({ "name": printed.name, "value": printed.value, "unit": printed.unit })
}

fn table(name: &'static str, headings: &[&str], rows: Vec<Vec<Cell>>) -> Table {
    Table {
        name,
        headings: headings.iter().map(ToString::to_string).collect(),
        rows,
    }
}

fn results(specimens: &[AnalysedSpecimen], render: RenderContext<'_>) -> Table {
    let mut headings = Vec::new();
    let mut rows = Vec::new();
    for specimen in specimens {
        let (keys, cells) = fields(specimen).into_iter().unzip();
        headings = keys;
        rows.push(cells);
    }
    render.marked(table("results", &headings, rows))
}

fn statistics(specimens: &[AnalysedSpecimen], render: RenderContext<'_>) -> Table {
    let mut rows = Vec::new();
    for property in Property::ALL {
        if let Some(statistics) = series::statistics(specimens, property) {
            rows.push(vec![
                property.key().into(),
                statistics.count.into(),
                statistics.mean.into(),
                statistics.sd.into(),
                statistics.cv_pct().into(),
            ]);
        }
    }
    render.marked(table("statistics", &STATISTICS_HEADINGS, rows))
}

/// A row for every sample of every specimen.
pub fn curves(specimens: &[AnalysedSpecimen], render: RenderContext<'_>) -> Table {
    let mut rows = Vec::new();
    for specimen in specimens {
        let curve = &specimen.curve;
        let columns = [
            curve.time_s.clone(),
            curve.force_n(),
            curve.extension_mm(),
            curve.stress_mpa(),
            specimen.corrected_strain_pct(),
        ];
        for index in 0..curve.loads().len() {
            let mut row = Vec::with_capacity(CURVE_HEADINGS.len());
            row.push(Cell::from(&specimen.name));
            for column in &columns {
                let value = column.as_ref().map(|values| values[index]);
                row.push(value.map(|value| rounded(value, CURVE_DECIMALS)).into());
            }
            rows.push(row);
        }
    }
    render.marked(table("curves", &CURVE_HEADINGS, rows))
}

/// A workbook takes every table, and a CSV file the first.
pub fn workbook(specimens: &[AnalysedSpecimen], render: RenderContext<'_>) -> Vec<Table> {
    vec![
        results(specimens, render),
        statistics(specimens, render),
        curves(specimens, render),
    ]
}
