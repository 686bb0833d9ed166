//! `sop`: shows, checks and exports procedures, and lists their runs.

mod step;

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use self::step::{StepArguments, kind_name};
use super::context::Context;
use super::options::{Format, Range, oldest_first};
use super::output::{CommandResult, Failure, fail_if, print_notice};
use crate::base::i18n::Text;
use crate::base::ids::{MachineId, RunId};
use crate::config::Shop;
use crate::documents::{self, columns, exports, manual};
use crate::domain::sop::{Procedure, Run, Step};
use crate::records::query::{RunFilter, RunOutcome, RunRecord};
use crate::records::tables::TrendPoint;
use crate::station::Query;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.sop_list"))]
    List { machine: Option<MachineId> },
    #[command(about = t!("cli.sop_show"))]
    Show { id: String },
    #[command(about = t!("cli.sop_check"))]
    Check { files: Vec<PathBuf> },
    #[command(about = t!("cli.sop_export"))]
    Export {
        #[arg(long, help = t!("cli.built_in"))]
        built_in: bool,
        #[arg(long, short, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    #[command(about = t!("cli.sop_history"))]
    History(HistoryArguments),
    #[command(about = t!("cli.sop_record"))]
    Record {
        run: u64,
        #[arg(long, value_name = "FILE", help = t!("cli.html"))]
        html: Option<PathBuf>,
    },
    #[command(about = t!("cli.sop_trends"))]
    Trends {
        machine: MachineId,
        #[command(flatten)]
        format: Format,
    },
    #[command(about = t!("cli.sop_start"))]
    Start { id: String },
    #[command(about = t!("cli.sop_step"))]
    Step(StepArguments),
}

#[derive(clap::Args)]
pub struct HistoryArguments {
    #[command(flatten)]
    range: Range,
    #[arg(long, value_name = "ID")]
    procedure: Option<String>,
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    #[arg(long)]
    outcome: Option<RunOutcome>,
    #[arg(long, help = t!("cli.steps"))]
    steps: bool,
    #[command(flatten)]
    format: Format,
}

fn procedure_json(procedure: &Procedure) -> Value {
    json!({
        "id": procedure.id,
        "machine": procedure.machine,
        "title": procedure.title.as_str(),
        "purpose": procedure.purpose,
        "revision": procedure.revision(),
        "step_count": procedure.steps.len(),
    })
}

fn step_json(step: &Step) -> Value {
    let ppe: Vec<&str> = step.ppe.iter().map(Text::as_str).collect();
    json!({
        "text": step.text.as_str(),
        "kind": kind_name(step),
        "demand": step.prompt(),
        "added": step.added,
        "hazard": step.hazard.as_ref().map(Text::as_str),
        "ppe": ppe,
        "hint": step.hint.as_ref().map(Text::as_str),
    })
}

fn show(id: &str, context: &mut Context) -> CommandResult {
    let procedure = context.shop().procedure(id)?;
    let mut object = procedure_json(procedure);
    object["steps"] = procedure.steps.iter().map(step_json).collect();
    let document = documents::run::procedure(procedure, context.render_context());
    context.out.either(&object, document.text())
}

fn list(machine: Option<&MachineId>, context: &mut Context) -> CommandResult {
    let shop = context.shop();
    let mut procedures = shop.procedures.clone();
    if let Some(machine) = machine {
        shop.machine(machine)?;
        procedures.retain(|procedure| procedure.machine == *machine);
    }
    for problem in &shop.problems {
        print_notice(problem);
    }
    let mut rows = Vec::new();
    for procedure in &procedures {
        if context.out.json {
            context.out.object(&procedure_json(procedure))?;
        } else {
            rows.push(vec![
                procedure.id.clone(),
                procedure.purpose.label().to_string(),
                procedure.title.to_string(),
            ]);
        }
    }
    context.out.lines(columns(&rows))
}

/// With no files, checks the whole shop.
fn check(files: &[PathBuf], context: &mut Context) -> CommandResult {
    let shop = context.shop();
    let problems = if files.is_empty() {
        shop.problems.clone()
    } else {
        files
            .iter()
            .flat_map(|file| shop.check_procedure(file))
            .collect()
    };
    if problems.is_empty() {
        return context
            .out
            .either(&json!({ "ok": true }), [t!("sop.sound")]);
    }
    for problem in &problems {
        if context.out.json {
            context.out.object(&json!({
                "file": problem.file,
                "line": problem.line,
                "message": problem.cause.to_string(),
            }))?;
        } else {
            print_notice(problem);
        }
    }
    Err(Failure::Found)
}

fn export_manual(shop: &Shop, file: Option<&Path>, context: &mut Context) -> CommandResult {
    context.save_or_print(&manual::markdown(shop), file)?;
    for problem in &shop.problems {
        print_notice(problem);
    }
    fail_if(!shop.problems.is_empty())
}

fn export_steps(records: &[RunRecord], format: &Format, context: &mut Context) -> CommandResult {
    let table = exports::table(&exports::step_rows(records), context.render_context());
    context.export(&[table], format)
}

fn history(arguments: HistoryArguments, context: &mut Context) -> CommandResult {
    let filter = RunFilter {
        scope: arguments.range.scope(),
        procedure: arguments.procedure,
        operator: arguments.operator,
        outcome: arguments.outcome,
    };
    if arguments.steps {
        let records: Vec<RunRecord> = oldest_first(context.ask(Query::RunRecords(filter))?);
        return export_steps(&records, &arguments.format, context);
    }
    let runs: Vec<Run> = oldest_first(context.ask(Query::Runs(filter))?);
    context.list(&runs, &arguments.format)
}

fn show_record(run: RunId, html: Option<&Path>, context: &mut Context) -> CommandResult {
    let record: RunRecord = context.ask(Query::Run(run))?;
    if context.out.json && html.is_none() {
        return export_steps(&[record], &Format::default(), context);
    }
    let document = documents::run::record(&record, context.render_context());
    context.document(&document, html)
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::List { machine } => list(machine.as_ref(), context),
        Command::Show { id } => show(&id, context),
        Command::Check { files } => check(&files, context),
        Command::Export { built_in, out } => {
            let shop = if built_in {
                Shop::load(None, context.kinds.config)
            } else {
                context.shop().clone()
            };
            export_manual(&shop, out.as_deref(), context)
        }
        Command::History(arguments) => history(arguments, context),
        Command::Record { run, html } => show_record(RunId(run), html.as_deref(), context),
        Command::Trends { machine, format } => {
            let trends: Vec<Vec<TrendPoint>> = context.ask(Query::Trends(machine))?;
            context.list(&trends.concat(), &format)
        }
        Command::Start { id } => step::start(id, context),
        Command::Step(arguments) => step::advance(arguments, context),
    }
}
