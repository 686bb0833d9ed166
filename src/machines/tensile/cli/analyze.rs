//! `tensile analyze`.

use std::path::{Path, PathBuf};

use super::ReadOptions;
use super::output::OutputOptions;
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::quantities::{Megapascals, Millimetres, SquareMillimetres};
use crate::base::{input, tabular};
use crate::cli::context::Context;
use crate::cli::options::{parser, positive};
use crate::cli::output::{CommandResult, fail_if, print_notice};
use crate::config::Shop;
use crate::domain::specimen::Method;
use crate::machines::tensile::report::AnalysedSpecimen;
use crate::machines::tensile::rules::read::units::{Dimension, Unit};
use crate::machines::tensile::rules::read::{self, Overrides, ReadError, Shape, Sizes};
use crate::records::machines::tensile::{Compliance, Window};

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[arg(long, value_name = "MM2", value_parser = positive)]
    #[arg(conflicts_with_all = ["width", "thickness", "diameter"])]
    area: Option<f64>,
    #[arg(long, value_name = "MM", value_parser = positive)]
    #[arg(requires = "thickness", conflicts_with = "diameter")]
    width: Option<f64>,
    #[arg(long, value_name = "MM", value_parser = positive, requires = "width")]
    thickness: Option<f64>,
    #[arg(long, value_name = "MM", value_parser = positive)]
    diameter: Option<f64>,
    #[arg(long, value_name = "MM", value_parser = positive)]
    gauge_length: Option<f64>,
    #[arg(long, value_name = "MM", value_parser = positive, help = t!("cli.after"))]
    final_length: Option<f64>,
    #[arg(long, value_name = "MM2", value_parser = positive, help = t!("cli.after"))]
    final_area: Option<f64>,
    #[arg(long, value_name = "MM", value_parser = positive, help = t!("cli.after"))]
    #[arg(conflicts_with = "final_area")]
    final_diameter: Option<f64>,
    #[arg(long, default_value = "metal", ignore_case = true)]
    method: Method,
    #[arg(long, value_name = "MPA:MPA", value_parser = parser(parse_window))]
    #[arg(help = t!("result.window"))]
    fit_window: Option<Window>,
    #[arg(long, value_name = "MM/KN", value_parser = positive, help = t!("cli.compliance"))]
    compliance: Option<f64>,
    #[arg(long, alias = "stress-column", value_name = "COLUMN", help = t!("cli.force_column"))]
    force_column: Option<String>,
    #[arg(long, alias = "stress-unit", value_name = "UNIT")]
    #[arg(value_parser = parser(parse_load_unit))]
    force_unit: Option<Unit>,
    #[arg(long, alias = "extension-column", value_name = "COLUMN", help = t!("cli.strain_column"))]
    strain_column: Option<String>,
    #[arg(long, alias = "extension-unit", value_name = "UNIT")]
    #[arg(value_parser = parser(parse_deformation_unit))]
    strain_unit: Option<Unit>,
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    #[arg(long, value_name = "FILE=REASON", value_parser = parser(parse_exclusion))]
    #[arg(help = t!("cli.leave_file_out"))]
    leave_out: Vec<Exclusion>,
    #[command(flatten)]
    options: ReadOptions,
    #[command(flatten)]
    output: OutputOptions,
}

/// A file that does not count in the series.
#[derive(Clone)]
struct Exclusion {
    file: PathBuf,
    reason: String,
}

fn parse_exclusion(text: &str) -> Result<Exclusion, Error> {
    let (file, reason) = text.split_once('=').unwrap_or((text, ""));
    Ok(Exclusion {
        file: file.into(),
        reason: input::reason(reason)?,
    })
}

fn parse_window(text: &str) -> Result<Window, Error> {
    let (from, to) = text.split_once(':').unwrap_or((text, "0"));
    let window = Window {
        from_mpa: Megapascals(input::number(from)?),
        to_mpa: Megapascals(input::number(to)?),
    };
    Ok(window.validated()?)
}

fn parse_load_unit(text: &str) -> Result<Unit, ReadError> {
    Unit::parse(text, [Dimension::Force, Dimension::Stress])
}

fn parse_deformation_unit(text: &str) -> Result<Unit, ReadError> {
    Unit::parse(text, [Dimension::Length, Dimension::Strain])
}

impl Arguments {
    fn overrides(&self) -> Overrides {
        let before = Shape {
            area: self.area.map(SquareMillimetres),
            width: self.width.map(Millimetres),
            thickness: self.thickness.map(Millimetres),
            diameter: self.diameter.map(Millimetres),
            gauge_length: self.gauge_length.map(Millimetres),
        };
        let after = Shape {
            area: self.final_area.map(SquareMillimetres),
            diameter: self.final_diameter.map(Millimetres),
            gauge_length: self.final_length.map(Millimetres),
            ..Shape::default()
        };
        Overrides {
            sizes: Sizes { before, after },
            sheet: self.sheet.clone(),
            force_column: self.force_column.clone(),
            force_unit: self.force_unit,
            strain_column: self.strain_column.clone(),
            strain_unit: self.strain_unit,
            decimal: self.options.decimal,
        }
    }

    fn analyse(&self, path: &Path) -> Result<AnalysedSpecimen, Problem> {
        let sheets = tabular::read(path, self.options.encoding)?;
        let mut recording = read::read(path, &sheets, &self.overrides())?;
        // A large file's cells need not stay in memory while it is analysed.
        drop(sheets);
        if let Some(compliance) = self.compliance.map(Compliance) {
            let is_corrected = recording.curve.correct_for_compliance(compliance);
            if !is_corrected {
                recording.warnings.push(msg!("curve.no_compliance"));
            }
        }
        let mut specimen = AnalysedSpecimen::of_file(path, recording, self.method, self.fit_window);
        specimen.left_out = self
            .leave_out
            .iter()
            .find(|exclusion| path.ends_with(&exclusion.file))
            .map(|exclusion| exclusion.reason.clone());
        Ok(specimen)
    }
}

/// A file that cannot be read is reported, and the others are still analysed.
pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let mut paths = Vec::new();
    let mut specimens = Vec::new();
    for path in &arguments.files {
        match arguments.analyse(path) {
            Ok(specimen) => {
                paths.push(path.as_path());
                specimens.push(specimen);
            }
            Err(problem) => print_notice(problem),
        }
    }
    if !specimens.is_empty() {
        // Only the printed report names the shop, and loading it takes time.
        let output = &arguments.output;
        let shop = if output.html.is_some() {
            context.machines()
        } else {
            Shop::default()
        };
        let render = context.render_context_of(&shop);
        output.write(&specimens, &paths, render, context)?;
    }
    fail_if(specimens.len() < arguments.files.len())
}
