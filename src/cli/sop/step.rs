//! `sop start` and `sop step`: working through a procedure, one command for each step.

use std::thread;
use std::time::{Duration, Instant};

use clap::ArgGroup;
use serde_json::{Value, json};

use crate::base::ids::{MachineId, RunId};
use crate::base::input;
use crate::cli::context::Context;
use crate::cli::output::{CommandResult, Failure};
use crate::documents;
use crate::domain::sop::{Answer, Condition, Move, RunState, Step, StepKind};
use crate::records::query::RunRecord;
use crate::station::client::Client;
use crate::station::{Done, Links, Query, RunRequest};

const LIVE_STEP_TIMEOUT: Duration = Duration::from_secs(5);
const LIVE_STEP_POLL: Duration = Duration::from_millis(20);

/// The arguments of which at most one may be given.
const MOVES: [&str; 8] = [
    "answer",
    "fail",
    "skip",
    "abort",
    "hand_over",
    "back",
    "pause",
    "resume",
];

#[derive(clap::Args)]
#[command(group(ArgGroup::new("move").args(MOVES)))]
pub struct StepArguments {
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

impl StepArguments {
    /// With no argument, the present step is confirmed.
    fn into_move(self, state: &RunState, kind: Option<&StepKind>) -> Result<Move, Failure> {
        let action = if let Some(note) = self.fail {
            Move::Answer(Answer::Fail(note))
        } else if let Some(reason) = self.skip {
            Move::Skip { reason }
        } else if let Some(reason) = self.abort {
            Move::Abort { reason }
        } else if let Some(to) = self.hand_over {
            Move::HandOver { to }
        } else if self.back {
            Move::Back
        } else if self.pause {
            Move::Pause
        } else if self.resume {
            Move::Resume
        } else if let Some(text) = self.answer {
            Move::Answer(parse_answer(text, kind)?)
        } else if matches!(state, RunState::MakingSafe(_)) {
            Move::MadeSafe
        } else {
            Move::Answer(Answer::Done)
        };
        Ok(action)
    }
}

fn parse_answer(text: String, kind: Option<&StepKind>) -> Result<Answer, Failure> {
    if matches!(kind, Some(StepKind::Repeat { .. })) {
        let again = input::yes_or_no(&text).map_err(Failure::usage)?;
        return Ok(Answer::Again(again));
    }
    Ok(Answer::Typed(text))
}

/// The stored name of a step's kind, without its settings.
pub fn kind_name(step: &Step) -> Value {
    json!(step.kind)["kind"].take()
}

/// Prints what was done, and what the run needs next.
fn send(request: RunRequest, context: &mut Context) -> CommandResult {
    context.require_name()?;
    let Done { message, id } = context.ask(request)?;
    let RunRecord { header, .. } = context.ask(Query::Run(RunId(id.unwrap_or_default())))?;
    let mut object = json!({
        "ok": true,
        "id": id,
        "message": message.as_str(),
        "state": header.run.state.name(),
        "step": null,
    });
    let mut lines = vec![message.to_string()];
    if let Some(step) = header.step() {
        object["step"] = json!({
            "number": header.run.cursor + 1,
            "text": step.text.as_str(),
            "kind": kind_name(step),
        });
        lines.push(format!("{}: {}", header.run.progress(), step.text));
        for (_, note) in documents::run::notes(step) {
            lines.push(format!("  {note}"));
        }
    } else if let RunState::MakingSafe(_) = header.run.state {
        for instruction in &header.procedure.make_safe {
            lines.push(format!("- {instruction}"));
        }
    }
    context.out.either(&object, lines)
}

/// Opens the machine's port, and waits until the condition holds or the time is up.
fn wait_for_condition(condition: &Condition, machine: &MachineId, links: &Links) {
    let start = Instant::now();
    links.connect(machine);
    while let Some(readings) = links.readings(machine)
        && condition.check(&readings).is_err()
        && start.elapsed() < LIVE_STEP_TIMEOUT
    {
        thread::sleep(LIVE_STEP_POLL);
    }
}

pub fn start(procedure: String, context: &mut Context) -> CommandResult {
    send(RunRequest::Start { procedure }, context)
}

pub fn advance(arguments: StepArguments, context: &mut Context) -> CommandResult {
    let run = RunId(arguments.run);
    let RunRecord { header, .. } = context.ask(Query::Run(run))?;
    let kind = header.step().map(|step| &step.kind);
    let action = arguments.into_move(&header.run.state, kind)?;
    // With no console open, nothing else is reading the machine for a live step.
    if let Client::Local(station) = context.client(true)?
        && let Some(StepKind::Live { condition }) = kind
        && matches!(action, Move::Answer(Answer::Done))
    {
        wait_for_condition(condition, &header.run.machine, &station.handle.links);
    }
    let seen = Some(header.run.entries);
    send(RunRequest::Move { run, seen, action }, context)
}
