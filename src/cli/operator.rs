//! `operator`.

use std::io::{self, IsTerminal};

use super::context::{Context, read_pin};
use super::options::Format;
use super::output::{CommandResult, Failure};
use crate::base::ids::MachineId;
use crate::domain::people::pin::Pin;
use crate::domain::people::{Operator, Role};
use crate::station::client::{Access, Client};
use crate::station::{Done, PeopleRequest, StationThread};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.operator_list"))]
    List,
    #[command(about = t!("cli.operator_add"))]
    Add(Person),
    #[command(about = t!("cli.operator_edit"))]
    Edit(Person),
    #[command(about = t!("cli.operator_remove"))]
    Remove { name: String },
    #[command(about = t!("cli.operator_pin"))]
    Pin { name: String },
    #[command(about = t!("cli.operator_recover"))]
    Recover { name: String },
}

#[derive(clap::Args)]
pub struct Person {
    name: String,
    #[arg(long)]
    role: Option<Role>,
    #[arg(long, alias = "trained", value_delimiter = ',', num_args = 0.., value_name = "MACHINES", help = t!("field.trained"))]
    trained_on: Option<Vec<MachineId>>,
}

impl Person {
    fn over(self, old: Operator) -> Operator {
        Operator {
            role: self.role.unwrap_or(old.role),
            trained_on: self
                .trained_on
                .map_or(old.trained_on, |ids| ids.into_iter().collect()),
            ..old
        }
    }
}

/// The asker's own PIN is read first, so that on standard input the order is always the same.
fn new_pin(context: &mut Context) -> Result<Pin, Failure> {
    if context.by().is_some() {
        context.ask::<Done>(PeopleRequest::SignIn)?;
    }
    read_new_pin()
}

fn read_new_pin() -> Result<Pin, Failure> {
    let pin = read_pin(&t!("field.new_pin"))?;
    if io::stdin().is_terminal() && pin != read_pin(&t!("field.pin_again"))? {
        return Err(msg!("people.pins_differ").into());
    }
    Ok(pin)
}

fn registered(name: &str, context: &mut Context) -> Result<Operator, Failure> {
    Ok(context
        .open_items()?
        .operator(name)
        .cloned()
        .ok_or_else(|| msg!("access.unknown", name = name))?)
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    let request = match command {
        Command::List => {
            return context
                .open_items()
                .and_then(|open_items| context.list(&open_items.operators, &Format::default()));
        }
        Command::Add(person) => {
            let role = if context.open_items()?.operators.is_empty() {
                Role::Supervisor
            } else {
                context.require_name().map(|()| Role::Operator)?
            };
            let plain = Operator {
                name: person.name.clone(),
                role,
                trained_on: [].into(),
                retired: false,
            };
            PeopleRequest::Register {
                operator: person.over(plain),
                pin: new_pin(context)?,
            }
        }
        Command::Edit(person) => {
            PeopleRequest::Change(registered(&person.name, context).map(|old| person.over(old))?)
        }
        Command::Remove { name } => PeopleRequest::Change(Operator {
            retired: true,
            ..registered(&name, context)?
        }),
        Command::Pin { name } => {
            context.name_by_default(&name);
            PeopleRequest::SetPin {
                pin: new_pin(context)?,
                name,
            }
        }
        Command::Recover { name } => {
            let service = StationThread::start(
                context.home.clone(),
                context.shop().clone(),
                Access::alone(&context.home)?,
                context.services(),
            )?;
            context.use_client(Client::Local(service));
            PeopleRequest::Recover {
                name,
                pin: read_new_pin()?,
            }
        }
    };
    context.change_unnamed(request)
}
