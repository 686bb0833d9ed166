//! `tensile calibrate` and `tensile calibrations`.

use std::path::Path;

use serde_json::{Value, json};

use super::ReadOptions;
use crate::base::error::UserError;
use crate::base::files::Problem;
use crate::base::ids::{MachineId, RunId};
use crate::base::tabular;
use crate::cli::context::Context;
use crate::cli::options::{Format, oldest_first};
use crate::cli::output::{CommandResult, Failure};
use crate::documents::Document;
use crate::machines::tensile::report::calibration::{add_assessment, certificate};
use crate::machines::tensile::rules::calibration::Assessment;
use crate::machines::tensile::rules::read::points;
use crate::machines::tensile::service::{CalibrationRecord, TensileError, TensileQuery};

/// Fits the points in a file. `resolution` is in the unit of the file's reference.
pub fn assess_file(
    file: &Path,
    resolution: Option<f64>,
    html: Option<&Path>,
    options: &ReadOptions,
    context: &mut Context,
) -> CommandResult {
    let sheets = tabular::read(file, options.encoding)?;
    let pairs = points::read(&sheets, options.decimal).map_err(|error| error.in_file(file))?;
    let assessment =
        Assessment::of(pairs, resolution).map_err(|error| Problem::new(file, None, error))?;
    if html.is_some() || !context.out.json {
        let mut document = Document::new(t!("calibration.title"));
        add_assessment(&mut document, &assessment);
        context.document(&document, html)?;
    }
    context.out.either(&assessment_json(&assessment), [])
}

fn assessment_json(assessment: &Assessment) -> Value {
    let fit = assessment.fit;
    let why_no_class = assessment.class.err().map(|why| why.describe().to_string());
    let pairs = assessment.pairs.iter();
    let residuals: Vec<f64> = pairs.map(|pair| assessment.residual(pair)).collect();
    json!({
        "slope": fit.line.slope,
        "intercept": fit.line.intercept,
        "r_squared": fit.r_squared,
        "residual_sd": fit.residual_sd,
        "points": fit.points,
        "precision_pct": assessment.precision_pct,
        "accuracy_pct": assessment.accuracy_pct,
        "relative_error_pct": assessment.relative_error_pct,
        "class": assessment.class.ok(),
        "no_class_because": why_no_class,
        "residuals": residuals,
    })
}

fn fetch(machine: MachineId, context: &mut Context) -> Result<Vec<CalibrationRecord>, Failure> {
    let records = context.ask(TensileQuery::Calibrations(machine))?;
    Ok(oldest_first(records))
}

pub fn list(machine: MachineId, context: &mut Context) -> CommandResult {
    let records = fetch(machine, context)?.into_iter();
    let calibrations: Vec<_> = records.map(|record| record.calibration).collect();
    context.list(&calibrations, &Format::default())
}

pub fn show_certificate(
    machine: MachineId,
    run: RunId,
    html: Option<&Path>,
    context: &mut Context,
) -> CommandResult {
    let record = fetch(machine, context)?
        .into_iter()
        .find(|record| record.calibration.run == run)
        .ok_or(TensileError::NoSuchCalibration(run))?;
    context.document(&certificate(&record, context.render_context()), html)
}
