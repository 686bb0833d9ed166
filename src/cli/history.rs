//! `history`, `withdraw` and `handover`: what happened in the shop.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::context::Context;
use super::options::{Format, Range, oldest_first};
use super::output::CommandResult;
use crate::base::ids::EntryId;
use crate::documents::{self, RenderContext, exports};
use crate::records::history::{Entry, Kind};
use crate::station::{Done, HandOver, Query, ShopRequest};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    range: Range,
    #[arg(long)]
    kind: Option<Kind>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub struct WithdrawArguments {
    entry: u64,
    #[arg(long)]
    reason: String,
}

#[derive(clap::Args)]
pub struct HandoverArguments {
    #[arg(long, help = t!("cli.hours"))]
    hours: Option<u32>,
    #[arg(long, help = t!("shift.leave_note"))]
    note: Option<String>,
    #[arg(long, value_name = "FILE", help = t!("cli.html"))]
    html: Option<PathBuf>,
}

pub fn list(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let query = Query::History(arguments.range.scope(), arguments.kind);
    let entries: Vec<Entry> = oldest_first(context.ask(query)?);
    context.list(&entries, &arguments.format)
}

pub fn withdraw(arguments: WithdrawArguments, context: &mut Context) -> CommandResult {
    context.change(ShopRequest::Withdraw {
        entry: EntryId(arguments.entry),
        reason: arguments.reason,
    })
}

fn hand_over_json(summary: &HandOver, render: RenderContext<'_>) -> Value {
    let open_items = &summary.open_items;
    let tables = [
        exports::table(&summary.entries, render),
        exports::table(&open_items.faults, render),
        exports::table(&open_items.orders, render),
        exports::table(documents::hand_over::open_runs(summary), render),
        exports::table(&open_items.locks, render),
        exports::table(documents::hand_over::due_tasks(summary), render),
    ];
    let mut object = json!({ "from": summary.from, "to": summary.to });
    for table in &tables {
        object[table.name] = table.objects().collect();
    }
    object
}

pub fn hand_over(arguments: HandoverArguments, context: &mut Context) -> CommandResult {
    let HandoverArguments { hours, note, html } = arguments;
    if let Some(note) = note {
        context.require_name()?;
        context.ask::<Done>(ShopRequest::NoteShift(note))?;
    }
    let summary: HandOver = context.ask(Query::HandOver { hours })?;
    let render = context.render_context();
    if context.out.json && html.is_none() {
        let object = hand_over_json(&summary, render);
        return context.out.object(&object);
    }
    let document = documents::hand_over::document(&summary, render);
    context.document(&document, html.as_deref())
}
