//! `fault`.

use serde_json::json;

use super::context::Context;
use super::options::{Format, Range, oldest_first, parser};
use super::output::{CommandResult, Failure};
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

/// With the codes that were defined in the console, where there is a shop.
fn whole_catalogue(context: &mut Context) -> Catalogue {
    if context.home.data().is_dir() {
        // A remedy is still worth having when the records cannot be opened.
        let _ = context.learn_codes();
    }
    context.shop().catalogue.clone()
}

fn object(explanation: &Explanation, catalogue: &Catalogue) -> serde_json::Value {
    let words = |texts: &[Text]| texts.iter().map(Text::to_string).collect::<Vec<_>>();
    json!({
        "code": explanation.code,
        "known": catalogue.knows(&explanation.code),
        "name": explanation.name.as_str(),
        "meaning": explanation.meaning.as_str(),
        "priority": explanation.priority,
        "causes": words(&explanation.causes),
        "remedies": words(&explanation.remedies),
        "clearing": explanation.clearing.as_str(),
    })
}

fn statistics(machine: Option<MachineId>, days: u32, context: &mut Context) -> CommandResult {
    let Statistics {
        pareto, machines, ..
    } = context.ask(Query::Statistics { machine, days })?;
    let render = context.render_context();
    let tables = [
        exports::table(&pareto, render),
        exports::table(&machines, render),
    ];
    let text = [
        listing(&pareto, render).text(),
        vec![String::new()],
        listing(&machines, render).text(),
    ]
    .concat();
    let [pareto, machines] = tables.map(|table| table.objects().collect::<Vec<_>>());
    context.out.either(
        &json!({ "days": days, "pareto": pareto, "machines": machines }),
        text,
    )
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Explain { code } => {
            let code = Code::parse(&code.join(" ")).map_err(Failure::Failed)?;
            let catalogue = whole_catalogue(context);
            let explanation = catalogue.explain(&code);
            context.out.either(
                &object(&explanation, &catalogue),
                documents::fault::explanation(&explanation).text(),
            )
        }
        Command::Search { words } => {
            let catalogue = whole_catalogue(context);
            let found = catalogue.search(&words.join(" "));
            match context.out.json {
                true => found.iter().try_for_each(|explanation| {
                    context.out.object(&object(explanation, &catalogue))
                }),
                false => context
                    .out
                    .lines(listing(&found, context.render_context()).text()),
            }
        }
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
            let faults: Vec<Fault> = oldest_first(context.ask(Query::Faults(FaultFilter {
                scope: range.scope(),
                code,
                state,
            }))?);
            context.learn_codes()?;
            context.list(&faults, &format)
        }
        Command::Show { id } => {
            let record: FaultRecord = context.ask(Query::Fault(FaultId(id)))?;
            context.learn_codes()?;
            let mut object = exports::table([&record.fault], context.render_context())
                .objects()
                .next()
                .unwrap_or_default();
            object.insert("context".into(), json!(record.context));
            context.out.either(
                &object,
                documents::fault::record(&record, context.render_context()).text(),
            )
        }
        Command::Ack { ids } => context.change(FaultRequest::Acknowledge(
            ids.into_iter().map(FaultId).collect(),
        )),
        Command::Fix { id, what } => context.change(FaultRequest::Fix {
            fault: FaultId(id),
            fix: Fix {
                what: Text::same(what),
                tried: Vec::new(),
            },
        }),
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
        } => context.change(FaultRequest::Define(catalogue::typed(
            &code, &name, priority, &causes, &remedies,
        )?)),
        Command::Stats { machine, days } => statistics(machine, days, context),
    }
}
