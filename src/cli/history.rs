//! `history`, `withdraw` and `handover`.

use std::path::PathBuf;

use super::context::Context;
use super::options::{Format, Range, oldest_first};
use super::output::CommandResult;
use crate::base::ids::EntryId;
use crate::documents::{self, exports};
use crate::domain::maintenance::Status;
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
pub struct Withdraw {
    entry: u64,
    #[arg(long)]
    reason: String,
}

#[derive(clap::Args)]
pub struct Handover {
    #[arg(long, help = t!("cli.hours"))]
    hours: Option<u32>,
    #[arg(long, help = t!("shift.leave_note"))]
    note: Option<String>,
    #[arg(long, value_name = "FILE", help = t!("cli.html"))]
    html: Option<PathBuf>,
}

pub fn list(arguments: &Arguments, context: &mut Context) -> CommandResult {
    let entries: Vec<Entry> =
        oldest_first(context.ask(Query::History(arguments.range.scope(), arguments.kind))?);
    context.list(&entries, &arguments.format)
}

pub fn withdraw(Withdraw { entry, reason }: Withdraw, context: &mut Context) -> CommandResult {
    context.change(ShopRequest::Withdraw {
        entry: EntryId(entry),
        reason,
    })
}

pub fn hand_over(arguments: Handover, context: &mut Context) -> CommandResult {
    if let Some(note) = arguments.note {
        context.require_name()?;
        context.ask::<Done>(ShopRequest::NoteShift(note))?;
    }
    let summary: HandOver = context.ask(Query::HandOver {
        hours: arguments.hours,
    })?;
    let render = context.render_context();
    if !context.out.json || arguments.html.is_some() {
        return context.document(
            &documents::hand_over::document(&summary, render),
            arguments.html.as_deref(),
        );
    }
    let HandOver {
        from,
        to,
        entries,
        open_items,
    } = &summary;
    let tables = [
        exports::table(entries, render),
        exports::table(&open_items.faults, render),
        exports::table(&open_items.orders, render),
        exports::table(open_items.runs.iter().map(|open| &open.run), render),
        exports::table(&open_items.locks, render),
        exports::table(
            open_items
                .dues
                .iter()
                .filter(|due| due.status > Status::Ok && !due.task.retired),
            render,
        ),
    ];
    let mut object = serde_json::json!({ "from": from, "to": to });
    tables
        .iter()
        .for_each(|table| object[table.name] = table.objects().collect());
    context.out.object(&object)
}
