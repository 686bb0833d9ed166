//! `tensile` and its subcommands.

mod analyze;
mod calibration;
mod output;

use std::path::PathBuf;

use encoding_rs::Encoding;

use self::output::OutputOptions;
use super::report::AnalysedSpecimen;
use super::rules::pull::Pull;
use super::service::{TensileQuery, TensileRequest};
use crate::base::files::encoding;
use crate::base::ids::{MachineId, RunId, TestId};
use crate::base::tabular::numbers::Decimal;
use crate::cli::context::Context;
use crate::cli::options::{Format, Range, oldest_first, parser, positive};
use crate::cli::output::{CommandResult, fail_if, print_notice};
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
        options: ReadOptions,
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
        output: OutputOptions,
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
pub struct ReadOptions {
    #[arg(long, help = t!("cli.decimal"))]
    decimal: Option<Decimal>,
    #[arg(long, value_parser = parser(encoding::named), help = t!("cli.encoding"))]
    encoding: Option<&'static Encoding>,
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Analyze(arguments) => analyze::run(&arguments, context),
        Command::Calibrate {
            file,
            resolution,
            html,
            options,
        } => calibration::assess_file(&file, resolution, html.as_deref(), &options, context),
        Command::List { range, format } => {
            let tests: Vec<Test> = oldest_first(context.ask(TensileQuery::Tests(range.scope()))?);
            context.list(&tests, &format)
        }
        Command::Report {
            test,
            series,
            output,
        } => {
            let test = TestId(test);
            let mut pulls: Vec<Pull> = context.ask(TensileQuery::SeriesOf(test))?;
            if !series {
                pulls.retain(|pull| pull.test.setup.id == test);
            }
            report(&pulls, &output, context)
        }
        Command::LeaveOut { test, reason } => context.change(TensileRequest::Change {
            test: TestId(test),
            change: TestChange::LeftOut { reason },
        }),
        Command::Calibrations { id, machine, html } => match id {
            Some(id) => calibration::show_certificate(machine, RunId(id), html.as_deref(), context),
            None => calibration::list(machine, context),
        },
    }
}

/// A curve that cannot be read is reported, and the others are still printed.
fn report(pulls: &[Pull], output: &OutputOptions, context: &mut Context) -> CommandResult {
    let mut specimens = Vec::new();
    for pull in pulls {
        match AnalysedSpecimen::of_pull(pull) {
            Ok(specimen) => specimens.push(specimen),
            Err(error) => print_notice(error),
        }
    }
    let shop = context.machines();
    output.write(&specimens, &[], context.render_context_of(&shop), context)?;
    fail_if(specimens.len() < pulls.len())
}
