//! `fault`: explains fault codes, and logs, lists and closes faults.

mod look_up;

use serde_json::{Value, json};

use super::context::Context;
use super::options::{Format, Range, oldest_first, parser};
use super::output::CommandResult;
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId};
use crate::config::catalogue;
use crate::documents::lists::listing;
use crate::documents::{self, exports};
use crate::domain::faults::statistics::Statistics;
use crate::domain::faults::{Code, Fault, Firmware, Fix, FullCode, Priority};
use crate::records::query::{FaultFilter, FaultRecord, FaultState};
use crate::station::{FaultRequest, Query};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.fault_explain"))]
    Explain {
        #[arg(required = true)]
        code: Vec<String>,
        #[arg(long, ignore_case = true, help = t!("cli.fault_firmware"))]
        firmware: Option<Firmware>,
    },
    #[command(about = t!("cli.fault_search"))]
    Search { words: Vec<String> },
    #[command(about = t!("cli.fault_log"))]
    Log {
        machine: MachineId,
        code: String,
        #[arg(
            long,
            default_value = "",
            hide_default_value = true,
            allow_hyphen_values = true
        )]
        note: String,
        #[arg(
            long,
            default_value = "",
            hide_default_value = true,
            value_name = "AXIS"
        )]
        source: String,
        #[arg(long, ignore_case = true, conflicts_with = "source", help = t!("cli.fault_firmware"))]
        firmware: Option<Firmware>,
    },
    #[command(about = t!("cli.fault_list"))]
    List {
        #[command(flatten)]
        range: Range,
        #[arg(long, value_parser = parser(Code::parse))]
        code: Option<Code>,
        #[arg(long)]
        state: Option<FaultState>,
        #[command(flatten)]
        format: Format,
    },
    #[command(about = t!("cli.fault_show"))]
    Show { id: u64 },
    #[command(about = t!("cli.fault_ack"))]
    Ack {
        #[arg(required = true)]
        ids: Vec<u64>,
    },
    #[command(about = t!("cli.fault_fix"))]
    Fix { id: u64, what: String },
    #[command(about = t!("cli.fault_shelve"))]
    Shelve {
        id: u64,
        #[arg(long)]
        minutes: u32,
        #[arg(long)]
        reason: String,
    },
    #[command(about = t!("cli.fault_unshelve"))]
    Unshelve { id: u64 },
    #[command(about = t!("cli.fault_define"))]
    Define {
        code: String,
        name: String,
        #[arg(long = "cause")]
        causes: Vec<String>,
        #[arg(long = "remedy", required = true)]
        remedies: Vec<String>,
        #[arg(long, default_value = "medium")]
        priority: Priority,
    },
    #[command(about = t!("cli.fault_stats"))]
    Stats {
        #[arg(long, help = t!("cli.only_machine"))]
        machine: Option<MachineId>,
        #[arg(long, default_value_t = 30)]
        days: u32,
    },
}

fn list(filter: FaultFilter, format: &Format, context: &mut Context) -> CommandResult {
    let faults: Vec<Fault> = oldest_first(context.ask(Query::Faults(filter))?);
    context.load_defined_codes()?;
    context.list(&faults, format)
}

fn show(id: FaultId, context: &mut Context) -> CommandResult {
    let record: FaultRecord = context.ask(Query::Fault(id))?;
    context.load_defined_codes()?;
    let render = context.render_context();
    let mut object = exports::object(&record.fault, render);
    object.insert("context".into(), json!(record.context));
    let document = documents::fault::record(&record, render);
    context.out.either(&object, document.text())
}

fn fix(fault: FaultId, what: String, context: &mut Context) -> CommandResult {
    let fix = Fix {
        what: Text::same(what),
        tried: Vec::new(),
    };
    context.change(FaultRequest::Fix { fault, fix })
}

fn show_statistics(machine: Option<MachineId>, days: u32, context: &mut Context) -> CommandResult {
    let statistics: Statistics = context.ask(Query::Statistics { machine, days })?;
    let render = context.render_context();
    let pareto: Value = exports::table(&statistics.pareto, render)
        .objects()
        .collect();
    let machines: Value = exports::table(&statistics.machines, render)
        .objects()
        .collect();
    let object = json!({ "days": days, "pareto": pareto, "machines": machines });
    let mut lines = listing(&statistics.pareto, render).text();
    lines.push(String::new());
    lines.extend(listing(&statistics.machines, render).text());
    context.out.either(&object, lines)
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Explain { code, firmware } => {
            let code = FullCode::parse(&code.join(" "))?;
            look_up::explain(&code.on(firmware), context)
        }
        Command::Search { words } => look_up::search(&words.join(" "), context),
        Command::Log {
            machine,
            code,
            note,
            source,
            firmware,
        } => {
            context.shop().machine(&machine)?;
            let code = FullCode::parse(&code)?.on(firmware).to_string();
            context.change(FaultRequest::Log {
                machine,
                code,
                source,
                note,
            })
        }
        Command::List {
            range,
            code,
            state,
            format,
        } => {
            let scope = range.scope();
            list(FaultFilter { scope, code, state }, &format, context)
        }
        Command::Show { id } => show(FaultId(id), context),
        Command::Ack { ids } => {
            let faults = ids.into_iter().map(FaultId).collect();
            context.change(FaultRequest::Acknowledge(faults))
        }
        Command::Fix { id, what } => fix(FaultId(id), what, context),
        Command::Shelve {
            id,
            minutes,
            reason,
        } => context.change(FaultRequest::Shelve {
            fault: FaultId(id),
            minutes,
            reason,
        }),
        Command::Unshelve { id } => context.change(FaultRequest::Unshelve(FaultId(id))),
        Command::Define {
            code,
            name,
            causes,
            remedies,
            priority,
        } => {
            let explanation = catalogue::typed(&code, &name, priority, &causes, &remedies)?;
            context.change(FaultRequest::Define(explanation))
        }
        Command::Stats { machine, days } => show_statistics(machine, days, context),
    }
}
