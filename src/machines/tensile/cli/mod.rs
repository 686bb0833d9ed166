//! `tensile`.

mod analyze;

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::base::files::{self, Problem, encoding};
use crate::base::ids::{MachineId, RunId, TestId};
use crate::base::tabular;
use crate::base::tabular::numbers::Decimal;
use crate::cli::context::{Context, wrote};
use crate::cli::options::{Format, Range, oldest_first, parser, positive};
use crate::cli::output::{CommandResult, fail_if, print_notice};
use crate::documents::{self, Document, RenderContext};
use crate::machines::tensile::report::{Analysed, calibration, series, tables};
use crate::machines::tensile::rules::calibration::Assessment;
use crate::machines::tensile::rules::pull::Pull;
use crate::machines::tensile::rules::{Units, read};
use crate::machines::tensile::service::{TensileQuery, TensileRequest};
use crate::records::machines::calibration::{Calibration, Point};
use crate::records::machines::tensile::{Test, TestChange};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(alias = "analyse", about = t!("cli.analyze"))]
    Analyze(Box<analyze::Arguments>),
    #[command(about = t!("cli.calibrate"))]
    Calibrate {
        file: PathBuf,
        #[arg(long, value_parser = positive, help = t!("cli.resolution"))]
        resolution: Option<f64>,
        #[arg(long, value_name = "FILE", help = t!("cli.html"))]
        html: Option<PathBuf>,
        #[command(flatten)]
        reading: Reading,
    },
    #[command(about = t!("cli.tests"))]
    List {
        #[command(flatten)]
        range: Range,
        #[command(flatten)]
        format: Format,
    },
    #[command(about = t!("cli.report"))]
    Report {
        test: u64,
        #[arg(long, help = t!("cli.series"))]
        series: bool,
        #[command(flatten)]
        output: Output,
    },
    #[command(about = t!("cli.leave_out"))]
    LeaveOut {
        test: u64,
        #[arg(long)]
        reason: Option<String>,
    },
    #[command(about = t!("cli.calibrations"))]
    Calibrations {
        id: Option<u64>,
        #[arg(long, default_value = "tensile")]
        machine: MachineId,
        #[arg(long, value_name = "FILE", requires = "id", help = t!("cli.html"))]
        html: Option<PathBuf>,
    },
}

#[derive(clap::Args)]
pub struct Reading {
    #[arg(long, help = t!("cli.decimal"))]
    decimal: Option<Decimal>,
    #[arg(long, value_parser = parser(encoding::named), help = t!("cli.encoding"))]
    encoding: Option<&'static encoding_rs::Encoding>,
}

#[derive(clap::Args)]
pub struct Output {
    #[arg(long, default_value = "si", ignore_case = true, help = t!("cli.units"))]
    units: Units,
    #[arg(long, alias = "report", value_name = "FILE", help = t!("cli.html"))]
    html: Option<PathBuf>,
    #[arg(long, value_name = "FILE", help = t!("cli.curve"))]
    curve: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

impl Output {
    /// `paths` is empty, or has the file of each specimen.
    fn write(
        &self,
        all: &[Analysed],
        paths: &[&PathBuf],
        render: RenderContext<'_>,
        context: &mut Context,
    ) -> CommandResult {
        if let Some(path) = &self.html {
            files::write(
                path,
                series::document(all, self.units, render)
                    .html(render)
                    .as_bytes(),
            )
            .map(|()| wrote(path))?;
        }
        if let Some(path) = &self.curve {
            documents::save_tables(path, &[tables::curves(all, render)]).map(|()| wrote(path))?;
        }
        if self.format.is_export() {
            context.export(&tables::workbook(all, render), &self.format)?;
        }
        if self.format.csv {
            return Ok(());
        }
        context
            .out
            .lines((render.simulated && !context.out.json).then(|| t!("demo.document")))?;
        for (index, one) in all.iter().enumerate() {
            let mut object = tables::object(one);
            paths.get(index).map(|path| {
                object.shift_insert(0, "file".into(), path.display().to_string().into())
            });
            object.extend(render.simulated.then(|| ("simulated".into(), true.into())));
            let text = if context.out.json {
                Vec::new()
            } else {
                series::results(one, self.units, render).text()
            };
            context.out.either(
                &object,
                (index > 0).then(String::new).into_iter().chain(text),
            )?;
        }
        let series = (all.len() > 1 && !context.out.json).then(|| {
            [
                vec![String::new()],
                series::comparison(all, self.units).text(),
            ]
            .concat()
        });
        context.out.lines(series.into_iter().flatten())
    }
}

fn calibrate(
    file: &Path,
    resolution: Option<f64>,
    html: Option<&Path>,
    reading: &Reading,
    context: &mut Context,
) -> CommandResult {
    let points = read::points::read(
        file,
        &tabular::read(file, reading.encoding)?,
        reading.decimal,
    )?;
    let found = Assessment::of(points, resolution).map_err(|why| Problem::new(file, None, why))?;
    let mut document = Document::new(t!("calibration.title"));
    calibration::add_assessment(&mut document, &found);
    if html.is_some() || !context.out.json {
        context.document(&document, html)?;
    }
    let object = json!({
        "slope": found.fit.line.slope, "intercept": found.fit.line.intercept, "r_squared": found.fit.r_squared, "residual_sd": found.fit.residual_sd, "points": found.fit.points,
        "precision_pct": found.precision_pct, "accuracy_pct": found.accuracy_pct, "relative_error_pct": found.relative_error_pct,
        "class": found.class.as_ref().ok(), "no_class_because": found.class.as_ref().err().map(ToString::to_string), "residuals": found.residuals().collect::<Vec<_>>(),
    });
    context.out.either(&object, [])
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Analyze(arguments) => analyze::run(&arguments, context),
        Command::Calibrate {
            file,
            resolution,
            html,
            reading,
        } => calibrate(&file, resolution, html.as_deref(), &reading, context),
        Command::List { range, format } => {
            let tests: Vec<Test> = oldest_first(context.ask(TensileQuery::Tests(range.scope()))?);
            context.list(&tests, &format)
        }
        Command::Report {
            test,
            series,
            output,
        } => {
            let mut pulls: Vec<Pull> = context.ask(TensileQuery::SeriesOf(TestId(test)))?;
            pulls.retain(|pull| series || pull.test.setup.id == TestId(test));
            let all: Vec<Analysed> = pulls
                .iter()
                .filter_map(|pull| Analysed::of_pull(pull).map_err(print_notice).ok())
                .collect();
            let shop = context.machines();
            output.write(&all, &[], context.render_context_of(&shop), context)?;
            fail_if(all.len() < pulls.len())
        }
        Command::LeaveOut { test, reason } => context.change(TensileRequest::Change {
            test: TestId(test),
            change: TestChange::LeftOut { reason },
        }),
        Command::Calibrations { id, machine, html } => {
            let all: Vec<(Calibration, Vec<Point>)> =
                oldest_first(context.ask(TensileQuery::Calibrations(machine))?);
            let Some(id) = id else {
                return context.list(
                    &all.into_iter()
                        .map(|(calibration, _)| calibration)
                        .collect::<Vec<_>>(),
                    &Format::default(),
                );
            };
            let found = all
                .iter()
                .find(|(calibration, _)| calibration.run == RunId(id))
                .ok_or_else(|| msg!("run.no_such", id = id))?;
            context.document(
                &calibration::certificate(found, context.render_context()),
                html.as_deref(),
            )
        }
    }
}
