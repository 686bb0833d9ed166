//! The `cutlist` command.

use std::path::PathBuf;

use serde_json::json;

use super::rules::{Saw, import};
use super::service::SawRequest;
use crate::base::ids::MachineId;
use crate::base::quantities::Millimetres;
use crate::cli::context::Context;
use crate::cli::options::{Format, parser, positive};
use crate::cli::output::{self, CommandResult, Failure};
use crate::records::machines::cut_list::{CutList, Piece};

// A doc comment here would become the help text.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[arg(long, global = true, default_value = "saw", help = t!("field.machine"))]
    machine: MachineId,
}

#[derive(clap::Subcommand)]
enum Command {
    #[command(about = t!("cli.cut_show"))]
    Show(Format),
    #[command(about = t!("cli.cut_stock"))]
    Stock {
        #[arg(long, value_name = "MM", value_parser = positive, help = t!("saw.board"))]
        board: Option<f64>,
    },
    #[command(about = t!("cli.cut_add"))]
    Add {
        #[arg(value_parser = parser(import::parse_length))]
        length: Millimetres,
        quantity: u32,
        #[arg(long, default_value = "")]
        name: String,
    },
    #[command(about = t!("cli.cut_import"))]
    Import { file: PathBuf },
    #[command(about = t!("saw.clear"))]
    Clear,
}

pub fn run(Arguments { command, machine }: Arguments, context: &mut Context) -> CommandResult {
    let saw = Saw::of(context.machines().machine(&machine)?)?;
    let request = match command {
        Command::Show(format) => {
            let list = current_list(context, &machine, &saw)?;
            return context.list(&list.pieces, &format);
        }
        Command::Stock { board: None } => {
            let list = current_list(context, &machine, &saw)?;
            return print_stock(context, &list);
        }
        Command::Stock {
            board: Some(length),
        } => SawRequest::SetBoardLength(Millimetres(length)),
        Command::Add {
            length,
            quantity,
            name,
        } => SawRequest::Add(vec![Piece::new(length, quantity, &name, &saw)?]),
        Command::Import { file } => {
            let imported = import::read(&file, &saw)?;
            if let Some(warning) = imported.warning {
                output::print_notice(warning);
            }
            SawRequest::Add(imported.pieces)
        }
        Command::Clear => SawRequest::Clear,
    };
    context.change((machine, request))
}

fn current_list(context: &mut Context, machine: &MachineId, saw: &Saw) -> Result<CutList, Failure> {
    let stored = context.open_items()?.cut_lists.remove(machine);
    Ok(stored.unwrap_or_else(|| CutList::empty(saw)))
}

fn print_stock(context: &mut Context, list: &CutList) -> CommandResult {
    let stock = list.stock();
    let object = json!({
        "pieces": list.total(),
        "done": list.done(),
        "length_mm": stock.length,
        "boards": stock.boards,
        "board_mm": list.board_length,
        "kerf_mm": list.kerf,
    });
    context.out.either(&object, [list.summary()])
}
