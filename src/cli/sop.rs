//! `sop`.

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use super::context::{Context, wrote};
use super::options::{Format, Range, oldest_first};
use super::output::{self, CommandResult, Failure, print_notice};
use crate::base::ids::{MachineId, RunId};
use crate::base::{files, input};
use crate::config::Shop;
use crate::documents::{self, columns, exports, manual};
use crate::domain::sop::{self, Answer, Move, Procedure, Run, RunState, StepKind};
use crate::records::query::{RunFilter, RunOutcome, RunRecord};
use crate::records::tables::TrendPoint;
use crate::station::client::Client;
use crate::station::{Done, Query, RunRequest};

const LIVE_PATIENCE: Duration = Duration::from_secs(5);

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
    History(History),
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
    Step(Step),
}

#[derive(clap::Args)]
pub struct History {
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

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("move").args(["answer", "fail", "skip", "abort", "hand_over", "back", "pause", "resume"])))]
pub struct Step {
    run: u64,
    #[arg(allow_negative_numbers = true, help = t!("cli.answer"))]
    answer: Option<String>,
    #[arg(long, value_name = "REASON")]
    fail: Option<String>,
    #[arg(long, value_name = "REASON")]
    skip: Option<String>,
    #[arg(long, value_name = "REASON")]
    abort: Option<String>,
    #[arg(long, value_name = "NAME")]
    hand_over: Option<String>,
    #[arg(long)]
    back: bool,
    #[arg(long)]
    pause: bool,
    #[arg(long)]
    resume: bool,
}

fn summary(procedure: &Procedure) -> serde_json::Value {
    json!({
        "id": procedure.id,
        "machine": procedure.machine,
        "title": procedure.title.as_str(),
        "purpose": procedure.purpose,
        "revision": procedure.revision(),
        "step_count": procedure.steps.len(),
    })
}

fn show(id: &str, context: &mut Context) -> CommandResult {
    let procedure = context.shop().procedure(id)?.clone();
    let step = |step: &sop::Step| {
        json!({
            "text": step.text.as_str(),
            "kind": json!(step.kind)["kind"],
            "demand": step.demand(),
            "added": step.added,
            "hazard": step.hazard.as_ref().map(ToString::to_string),
            "ppe": step.ppe.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "hint": step.hint.as_ref().map(ToString::to_string),
        })
    };
    let mut object = summary(&procedure);
    object["steps"] = procedure.steps.iter().map(step).collect();
    context.out.either(
        &object,
        documents::run::procedure(&procedure, context.render_context()).text(),
    )
}

fn list(machine: Option<&MachineId>, context: &mut Context) -> CommandResult {
    machine
        .map(|machine| context.shop().machine(machine))
        .transpose()?;
    context.shop().problems.iter().for_each(print_notice);
    let mut procedures = context.shop().procedures.clone();
    procedures.retain(|procedure| machine.is_none_or(|machine| *machine == procedure.machine));
    if context.out.json {
        return procedures
            .iter()
            .try_for_each(|procedure| context.out.object(&summary(procedure)));
    }
    let rows: Vec<_> = procedures
        .iter()
        .map(|one| {
            vec![
                one.id.clone(),
                one.purpose.label().to_string(),
                one.title.to_string(),
            ]
        })
        .collect();
    context.out.lines(columns(&rows))
}

fn check(files: &[PathBuf], context: &mut Context) -> CommandResult {
    let problems = match files {
        [] => context.shop().problems.clone(),
        _ => files
            .iter()
            .flat_map(|file| context.shop().check_procedure(file))
            .collect(),
    };
    context.out.problems(&problems)?;
    context
        .out
        .either(&json!({ "ok": true }), [t!("sop.sound")])
}

fn history(arguments: History, context: &mut Context) -> CommandResult {
    let History {
        range,
        procedure,
        operator,
        outcome,
        steps,
        format,
    } = arguments;
    let filter = RunFilter {
        scope: range.scope(),
        procedure,
        operator,
        outcome,
    };
    if steps {
        let records: Vec<RunRecord> = oldest_first(context.ask(Query::RunRecords(filter))?);
        return context.export(
            &[exports::table(
                &exports::step_rows(&records),
                context.render_context(),
            )],
            &format,
        );
    }
    let runs: Vec<Run> = oldest_first(context.ask(Query::Runs(filter))?);
    context.list(&runs, &format)
}

/// Says what was done, and what the run wants next.
fn advance(request: RunRequest, context: &mut Context) -> CommandResult {
    context.require_name()?;
    let Done { message, id } = context.ask(request)?;
    let RunRecord { header, .. } = context.ask(Query::Run(RunId(id.unwrap_or_default())))?;
    let mut lines = vec![message.to_string()];
    if let Some(step) = header.step() {
        lines.push(format!("{}: {}", header.run.progress(), step.text));
        lines.extend(
            documents::run::notes(step)
                .into_iter()
                .map(|(_, note)| format!("  {note}")),
        );
    } else if let RunState::MakingSafe(_) = header.run.state {
        lines.extend(
            header
                .procedure
                .make_safe
                .iter()
                .map(|step| format!("- {step}")),
        );
    }
    let step = header.step().map(|step| json!({ "number": header.run.cursor + 1, "text": step.text.as_str(), "kind": json!(step.kind)["kind"] }));
    context.out.either(&json!({ "ok": true, "id": id, "message": message.as_str(), "state": header.run.state.name(), "step": step }), lines)
}

fn step(arguments: Step, context: &mut Context) -> CommandResult {
    let run = RunId(arguments.run);
    let RunRecord { header, .. } = context.ask(Query::Run(run))?;
    let kind = header.step().map(|step| &step.kind);
    let yes_or_no = |word: &str| input::yes_or_no(word).map_err(Failure::Usage);
    let action = match arguments {
        Step {
            fail: Some(note), ..
        } => Move::Answer(Answer::Fail(note)),
        Step {
            skip: Some(reason), ..
        } => Move::Skip { reason },
        Step {
            abort: Some(reason),
            ..
        } => Move::Abort { reason },
        Step {
            hand_over: Some(to),
            ..
        } => Move::HandOver { to },
        Step { back: true, .. } => Move::Back,
        Step { pause: true, .. } => Move::Pause,
        Step { resume: true, .. } => Move::Resume,
        Step {
            answer: Some(word), ..
        } if matches!(kind, Some(StepKind::Repeat { .. })) => {
            Move::Answer(Answer::Again(yes_or_no(&word)?))
        }
        Step {
            answer: Some(text), ..
        } => Move::Answer(Answer::Typed(text)),
        _ if matches!(header.run.state, RunState::MakingSafe(_)) => Move::MadeSafe,
        _ => Move::Answer(Answer::Done),
    };
    // With no console open, a live step reads the machine itself.
    if let (
        Some(StepKind::Live { condition }),
        Move::Answer(Answer::Done),
        Client::Local(service),
    ) = (kind, &action, context.client(true)?)
    {
        let (links, start) = (&service.handle.links, Instant::now());
        links.connect(&header.run.machine);
        while links
            .readings(&header.run.machine)
            .is_some_and(|readings| condition.check(&readings).is_err())
            && start.elapsed() < LIVE_PATIENCE
        {
            thread::sleep(Duration::from_millis(20));
        }
    }
    advance(
        RunRequest::Move {
            run,
            seen: Some(header.run.entries),
            action,
        },
        context,
    )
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
            let text = manual::markdown(&shop);
            match out {
                Some(path) => files::write(&path, text.as_bytes()).map(|()| wrote(&path))?,
                None => context.out.bytes(text.as_bytes())?,
            }
            shop.problems.iter().for_each(print_notice);
            output::fail_if(!shop.problems.is_empty())
        }
        Command::History(arguments) => history(arguments, context),
        Command::Record { run, html } => {
            let record: RunRecord = context.ask(Query::Run(RunId(run)))?;
            if context.out.json && html.is_none() {
                return context.export(
                    &[exports::table(
                        &exports::step_rows(&[record]),
                        context.render_context(),
                    )],
                    &Format::default(),
                );
            }
            context.document(
                &documents::run::record(&record, context.render_context()),
                html.as_deref(),
            )
        }
        Command::Trends { machine, format } => {
            let trends: Vec<Vec<TrendPoint>> = context.ask(Query::Trends(machine))?;
            context.list(&trends.concat(), &format)
        }
        Command::Start { id } => advance(RunRequest::Start { procedure: id }, context),
        Command::Step(arguments) => step(arguments, context),
    }
}
