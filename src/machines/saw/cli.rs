//! `cutlist`.

use std::path::PathBuf;

use serde_json::json;

use crate::base::ids::MachineId;
use crate::cli::context::Context;
use crate::cli::options::{Format, parser, positive};
use crate::cli::output::{self, CommandResult};
use crate::machines::saw::rules::{Saw, import};
use crate::machines::saw::service::SawRequest;
use crate::records::machines::cut_list::{CutList, Piece};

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
        #[arg(value_parser = parser(|text| import::length_mm(text, 1.0)))]
        length: f64,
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
    let mut list = || {
        context.open_items().map(|mut open_items| {
            open_items
                .cut_lists
                .remove(&machine)
                .unwrap_or_else(|| CutList::empty(&saw))
        })
    };
    let request = match command {
        Command::Show(format) => {
            let list = list()?;
            return context.list(&list.pieces, &format);
        }
        Command::Stock { board: None } => {
            let list = list()?;
            let (stock, (done, pieces)) = (list.stock(), list.count());
            let object = json!({
                "pieces": pieces, "done": done, "length_mm": stock.length_mm, "boards": stock.boards,
                "board_mm": list.stock_mm, "kerf_mm": list.kerf_mm,
            });
            return context.out.either(&object, [list.summary()]);
        }
        Command::Stock {
            board: Some(length_mm),
        } => SawRequest::Stock { length_mm },
        Command::Add {
            length,
            quantity,
            name,
        } => SawRequest::Add(vec![Piece::new(length, quantity, &name, &saw)?]),
        Command::Import { file } => {
            let (pieces, doubt) = import::read(&file, &saw)?;
            doubt.into_iter().for_each(output::print_notice);
            SawRequest::Add(pieces)
        }
        Command::Clear => SawRequest::Clear,
    };
    context.change((machine, request))
}
