//! `tensile analyze`.

use std::path::{Path, PathBuf};

use super::{Output, Reading};
use crate::base::error::Error;
use crate::base::files::Problem;
use crate::base::{input, tabular};
use crate::cli::context::Context;
use crate::cli::options::{parser, positive};
use crate::cli::output::{CommandResult, fail_if, print_notice};
use crate::config::Shop;
use crate::domain::specimen::Method;
use crate::machines::tensile::report::Analysed;
use crate::machines::tensile::rules::read::units::{Kind, Unit};
use crate::machines::tensile::rules::read::{self, Overrides, Shape, Sizes};
use crate::records::machines::tensile::Window;

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true)]
    files: Vec<PathBuf>,
    #[arg(long, value_name = "MM2", value_parser = positive, conflicts_with_all = ["width", "thickness", "diameter"])]
    area: Option<f64>,
    #[arg(long, value_name = "MM", value_parser = positive, requires = "thickness", conflicts_with = "diameter")]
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
    #[arg(long, value_name = "MM", value_parser = positive, conflicts_with = "final_area", help = t!("cli.after"))]
    final_diameter: Option<f64>,
    #[arg(long, default_value = "metal", ignore_case = true)]
    method: Method,
    #[arg(long, value_name = "MPA:MPA", value_parser = parser(window), help = t!("result.window"))]
    fit_window: Option<Window>,
    #[arg(long, value_name = "MM/KN", value_parser = positive, help = t!("cli.compliance"))]
    compliance: Option<f64>,
    #[arg(long, alias = "stress-column", value_name = "COLUMN", help = t!("cli.force_column"))]
    force_column: Option<String>,
    #[arg(long, alias = "stress-unit", value_name = "UNIT", value_parser = parser(|text| Unit::parse(text, [Kind::Force, Kind::Stress])))]
    force_unit: Option<Unit>,
    #[arg(long, alias = "extension-column", value_name = "COLUMN", help = t!("cli.strain_column"))]
    strain_column: Option<String>,
    #[arg(long, alias = "extension-unit", value_name = "UNIT", value_parser = parser(|text| Unit::parse(text, [Kind::Length, Kind::Strain])))]
    strain_unit: Option<Unit>,
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    #[arg(long, value_name = "FILE=REASON", value_parser = parser(exclusion), help = t!("cli.leave_file_out"))]
    leave_out: Vec<(PathBuf, String)>,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    output: Output,
}

fn window(text: &str) -> Result<Window, Error> {
    let (from, to) = text.split_once(':').unwrap_or((text, "0"));
    Window {
        from_mpa: input::number(from)?,
        to_mpa: input::number(to)?,
    }
    .check()
}

fn exclusion(text: &str) -> Result<(PathBuf, String), Error> {
    let (file, reason) = text.split_once('=').unwrap_or((text, ""));
    Ok((file.into(), input::reason(reason)?))
}

impl Arguments {
    fn analyse(&self, path: &Path) -> Result<Analysed, Problem> {
        let overrides = Overrides {
            sizes: Sizes {
                before: Shape {
                    area: self.area,
                    width: self.width,
                    thickness: self.thickness,
                    diameter: self.diameter,
                    length: self.gauge_length,
                },
                after: Shape {
                    area: self.final_area,
                    diameter: self.final_diameter,
                    length: self.final_length,
                    ..Shape::default()
                },
            },
            sheet: self.sheet.clone(),
            force_column: self.force_column.clone(),
            force_unit: self.force_unit,
            strain_column: self.strain_column.clone(),
            strain_unit: self.strain_unit,
            decimal: self.reading.decimal,
        };
        let mut recording = read::read(
            path,
            &tabular::read(path, self.reading.encoding)?,
            &overrides,
        )?;
        if self
            .compliance
            .is_some_and(|compliance| !recording.curve.allow_for_compliance(compliance))
        {
            recording.warnings.push(msg!("curve.no_compliance"));
        }
        let left_out = self
            .leave_out
            .iter()
            .find(|(file, _)| path.ends_with(file))
            .map(|(_, reason)| reason.clone());
        Ok(Analysed {
            left_out,
            ..Analysed::of_file(path, recording, self.method, self.fit_window)
        })
    }
}

/// A file that cannot be read is told of, and the others are still analysed.
pub fn run(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let analysed = arguments
        .files
        .iter()
        .filter_map(|path| Some((path, arguments.analyse(path).map_err(print_notice).ok()?)));
    let (paths, all): (Vec<&PathBuf>, Vec<Analysed>) = analysed.unzip();
    if !all.is_empty() {
        let shop = if arguments.output.html.is_some() {
            context.machines()
        } else {
            Shop::default()
        };
        arguments
            .output
            .write(&all, &paths, context.render_context_of(&shop), context)?;
    }
    fail_if(all.len() < arguments.files.len())
}
