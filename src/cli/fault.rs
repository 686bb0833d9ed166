//! `fault`: explains fault codes, and logs, lists and closes faults.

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
use crate::domain::faults::{Catalogue, Code, Explanation, Fault, Fix, Priority};
use crate::records::query::{FaultFilter, FaultRecord, FaultState};
use crate::station::{FaultRequest, Query};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.fault_explain"))]
    Explain {
        #[arg(required = true)]
        code: Vec<String>,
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

/// The catalogue, with the codes that were defined in the console where there is a shop.
fn full_catalogue(context: &mut Context) -> Catalogue {
    if context.home.data().is_dir() {
        // A remedy is still worth having when the records cannot be opened.
        let _ = context.load_defined_codes();
    }
    context.shop().catalogue.clone()
}

fn explanation_json(explanation: &Explanation, catalogue: &Catalogue) -> Value {
    let causes: Vec<&str> = explanation.causes.iter().map(Text::as_str).collect();
    let remedies: Vec<&str> = explanation.remedies.iter().map(Text::as_str).collect();
    json!({
        "code": explanation.code,
        "known": catalogue.knows(&explanation.code),
        "name": explanation.name.as_str(),
        "meaning": explanation.meaning.as_str(),
        "priority": explanation.priority,
        "causes": causes,
        "remedies": remedies,
        "clearing": explanation.clearing.as_str(),
    })
}

fn explain(code: &str, context: &mut Context) -> CommandResult {
    let code = Code::parse(code)?;
    let catalogue = full_catalogue(context);
    let explanation = catalogue.explain(&code);
    let object = explanation_json(&explanation, &catalogue);
    let document = documents::fault::explanation(&explanation);
    context.out.either(&object, document.text())
}

fn search(words: &str, context: &mut Context) -> CommandResult {
    let catalogue = full_catalogue(context);
    let found = catalogue.search(words);
    if !context.out.json {
        let lines = listing(&found, context.render_context()).text();
        return context.out.lines(lines);
    }
    for explanation in &found {
        let object = explanation_json(explanation, &catalogue);
        context.out.object(&object)?;
    }
    Ok(())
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
        Command::Explain { code } => explain(&code.join(" "), context),
        Command::Search { words } => search(&words.join(" "), context),
        Command::Log {
            machine,
            code,
            note,
            source,
        } => {
            context.shop().machine(&machine)?;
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
