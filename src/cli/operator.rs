//! `operator`: registers people, with their roles, training and PINs.

use std::io::{self, IsTerminal};

use super::context::{Context, read_pin};
use super::error::CommandError;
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
    Add(OperatorArguments),
    #[command(about = t!("cli.operator_edit"))]
    Edit(OperatorArguments),
    #[command(about = t!("cli.operator_remove"))]
    Remove { name: String },
    #[command(about = t!("cli.operator_pin"))]
    Pin { name: String },
    #[command(about = t!("cli.operator_recover"))]
    Recover { name: String },
}

#[derive(clap::Args)]
pub struct OperatorArguments {
    name: String,
    #[arg(long)]
    role: Option<Role>,
    #[arg(long, alias = "trained", value_name = "MACHINES", help = t!("field.trained"))]
    #[arg(value_delimiter = ',', num_args = 0..)]
    trained_on: Option<Vec<MachineId>>,
}

impl OperatorArguments {
    /// Changes only what was given on the command line.
    fn apply_to(self, operator: &mut Operator) {
        if let Some(role) = self.role {
            operator.role = role;
        }
        if let Some(machines) = self.trained_on {
            operator.trained_on = machines.into_iter().collect();
        }
    }
}

/// The requester's own PIN is read first, so that on standard input the order is always the same.
fn sign_in_and_read_new_pin(context: &mut Context) -> Result<Pin, Failure> {
    if context.by().is_some() {
        context.ask::<Done>(PeopleRequest::SignIn)?;
    }
    read_new_pin()
}

/// A person at a terminal types it twice.
fn read_new_pin() -> Result<Pin, Failure> {
    let pin = read_pin(&t!("field.new_pin"))?;
    if io::stdin().is_terminal() && pin != read_pin(&t!("field.pin_again"))? {
        return Err(CommandError::PinsDiffer.into());
    }
    Ok(pin)
}

fn find_operator(name: &str, context: &mut Context) -> Result<Operator, Failure> {
    match context.open_items()?.operator(name) {
        Some(operator) => Ok(operator.clone()),
        None => Err(CommandError::UnknownOperator(name.to_owned()).into()),
    }
}

fn add(arguments: OperatorArguments, context: &mut Context) -> CommandResult {
    let is_first = context.open_items()?.operators.is_empty();
    let default_role = if is_first {
        Role::Supervisor
    } else {
        context.require_name()?;
        Role::Operator
    };
    let mut operator = Operator {
        name: arguments.name.clone(),
        role: default_role,
        trained_on: [].into(),
        retired: false,
    };
    arguments.apply_to(&mut operator);
    let pin = sign_in_and_read_new_pin(context)?;
    context.change_unnamed(PeopleRequest::Register { operator, pin })
}

/// Resets a PIN without the old one. It opens the records itself, never through a console.
fn recover(name: String, context: &mut Context) -> CommandResult {
    let station = StationThread::start(
        context.home.clone(),
        context.shop().clone(),
        Access::alone(&context.home)?,
        context.services(),
    )?;
    context.set_client(Client::Local(station));
    let pin = read_new_pin()?;
    context.change_unnamed(PeopleRequest::Recover { name, pin })
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::List => {
            let operators = context.open_items()?.operators;
            context.list(&operators, &Format::default())
        }
        Command::Add(arguments) => add(arguments, context),
        Command::Edit(arguments) => {
            let mut operator = find_operator(&arguments.name, context)?;
            arguments.apply_to(&mut operator);
            context.change_unnamed(PeopleRequest::Change(operator))
        }
        Command::Remove { name } => {
            let mut operator = find_operator(&name, context)?;
            operator.retired = true;
            context.change_unnamed(PeopleRequest::Change(operator))
        }
        Command::Pin { name } => {
            context.set_default_name(&name);
            let pin = sign_in_and_read_new_pin(context)?;
            context.change_unnamed(PeopleRequest::SetPin { name, pin })
        }
        Command::Recover { name } => recover(name, context),
    }
}
