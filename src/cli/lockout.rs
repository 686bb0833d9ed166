//! `lockout`: puts personal locks on machines, and takes them off.

use super::context::Context;
use super::options::Format;
use super::output::CommandResult;
use crate::base::ids::MachineId;
use crate::station::PeopleRequest;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.lock_list"))]
    List,
    #[command(about = t!("cli.lock_add"))]
    Add {
        machine: MachineId,
        #[arg(long)]
        reason: String,
    },
    #[command(about = t!("cli.lock_remove"))]
    Remove {
        machine: MachineId,
        #[arg(long, value_name = "NAME", requires = "reason", help = t!("cli.holder"))]
        holder: Option<String>,
        #[arg(long)]
        reason: Option<String>,
    },
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::List => {
            let locks = context.open_items()?.locks;
            context.list(&locks, &Format::default())
        }
        Command::Add { machine, reason } => context.change(PeopleRequest::Lock { machine, reason }),
        Command::Remove {
            machine,
            holder,
            reason,
        } => context.change(PeopleRequest::Unlock {
            machine,
            holder,
            reason: reason.unwrap_or_default(),
        }),
    }
}
