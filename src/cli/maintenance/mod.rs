//! `maintenance`: lists, defines and completes scheduled tasks, and reads the meters.

mod transfer;

use chrono::NaiveDate;
use serde_json::json;

use self::transfer::{ExportArguments, ImportArguments};
use super::context::Context;
use super::options::{Format, parser};
use super::output::CommandResult;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input;
use crate::documents::stored_name;
use crate::domain::maintenance::{Basis, Due, Meter, Schedule, Status, TaskPlan, dates};
use crate::station::{Query, UpkeepRequest};

const METER_DECIMALS: i32 = 6;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.due"))]
    Due(DueArguments),
    #[command(about = t!("cli.add"), mut_arg("every", |every| every.required(true)))]
    Add(TaskArguments),
    #[command(about = t!("cli.edit"))]
    Edit(TaskArguments),
    #[command(about = t!("cli.retire"))]
    Retire { machine: MachineId, task: String },
    #[command(about = t!("cli.done"))]
    Done {
        machine: MachineId,
        task: String,
        #[arg(long, value_name = "DATE", value_parser = parser(dates::parse), help = t!("cli.on"))]
        on: Option<NaiveDate>,
        #[arg(
            long,
            default_value = "",
            hide_default_value = true,
            allow_hyphen_values = true
        )]
        note: String,
    },
    #[command(about = t!("cli.meter"))]
    Meter {
        machine: MachineId,
        #[arg(requires = "add")]
        meter: Option<Meter>,
        #[arg(long, requires = "meter", value_parser = parser(input::amount))]
        add: Option<f64>,
    },
    #[command(about = t!("cli.import"))]
    Import(ImportArguments),
    #[command(about = t!("cli.export"))]
    Export(ExportArguments),
}

#[derive(clap::Args)]
pub struct DueArguments {
    #[arg(long, value_name = "DATE", value_parser = parser(dates::parse), help = t!("cli.on"))]
    on: Option<NaiveDate>,
    #[arg(long, help = t!("cli.all_tasks"))]
    all: bool,
    #[arg(long, help = t!("cli.only_machine"))]
    machine: Option<MachineId>,
    #[command(flatten)]
    format: Format,
}

#[derive(clap::Args)]
pub struct TaskArguments {
    machine: MachineId,
    task: String,
    #[arg(long, value_parser = parser(Schedule::parse), help = t!("task.every_hint"))]
    every: Option<Schedule>,
    #[arg(long, value_name = "DATE", help = t!("task.from_hint"))]
    #[arg(value_parser = parser(dates::parse))]
    from: Option<NaiveDate>,
    #[arg(long, help = t!("task.floating_hint"))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    floating: Option<bool>,
    #[arg(long, help = t!("task.critical_hint"))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    critical: Option<bool>,
    #[arg(long, help = t!("task.power_off_hint"))]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    power_off: Option<bool>,
    #[arg(long)]
    title: Option<String>,
    #[arg(long = "check", value_name = "ITEM", help = t!("cli.check"))]
    checklist: Vec<String>,
}

impl TaskArguments {
    /// Changes only what was given on the command line.
    fn apply_to(self, plan: &mut TaskPlan) {
        if let Some(schedule) = self.every {
            plan.schedule = schedule;
        }
        if let Some(title) = self.title {
            plan.title = Text::same(title);
        }
        if let Some(floating) = self.floating {
            plan.basis = Basis::floating_if(floating);
        }
        plan.critical = self.critical.unwrap_or(plan.critical);
        plan.power_off = self.power_off.unwrap_or(plan.power_off);
        if !self.checklist.is_empty() {
            plan.checklist = self.checklist.into_iter().map(Text::same).collect();
        }
    }
}

fn list_due(arguments: &DueArguments, context: &mut Context) -> CommandResult {
    if let Some(machine) = &arguments.machine {
        context.shop().machine(machine)?;
    }
    let mut dues: Vec<Due> = match arguments.on {
        Some(day) => context.ask(Query::Dues(day))?,
        None => context.open_items()?.dues,
    };
    dues.retain(|due| !due.task.retired);
    if !arguments.all {
        dues.retain(|due| due.status > Status::Ok);
    }
    if let Some(machine) = &arguments.machine {
        dues.retain(|due| due.task.plan.machine == *machine);
    }
    context.list(&dues, &arguments.format)
}

fn add_task(arguments: TaskArguments, context: &mut Context) -> CommandResult {
    let machine = arguments.machine.clone();
    context.shop().machine(&machine)?;
    let mut plan = TaskPlan::new(machine, &arguments.task, Schedule::default());
    let from = arguments.from;
    arguments.apply_to(&mut plan);
    context.change(UpkeepRequest::Add { plan, from })
}

fn edit_task(arguments: TaskArguments, context: &mut Context) -> CommandResult {
    let dues = context.open_items()?.dues;
    let due = Due::find(&dues, &arguments.machine, &arguments.task)?;
    let mut plan = due.task.plan.clone();
    let from = arguments.from;
    arguments.apply_to(&mut plan);
    context.change(UpkeepRequest::Edit { plan, from })
}

fn show_meters(machine: &MachineId, context: &mut Context) -> CommandResult {
    context.shop().machine(machine)?;
    let mut open_items = context.open_items()?;
    let meters = open_items.meters.remove(machine).unwrap_or_default();
    let mut object = json!({ "machine": machine });
    let mut lines = Vec::new();
    for meter in Meter::ALL {
        let total = meters.get(meter);
        object[stored_name(meter)] = input::rounded(total, METER_DECIMALS).into();
        lines.push(meter.amount(total));
    }
    context.out.either(&object, lines)
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Due(arguments) => list_due(&arguments, context),
        Command::Add(arguments) => add_task(arguments, context),
        Command::Edit(arguments) => edit_task(arguments, context),
        Command::Retire { machine, task } => {
            context.change(UpkeepRequest::Retire { machine, task })
        }
        Command::Done {
            machine,
            task,
            on,
            note,
        } => context.change(UpkeepRequest::Complete {
            machine,
            task,
            on,
            checked: Vec::new(),
            note,
        }),
        Command::Meter {
            machine,
            meter: Some(meter),
            add: Some(amount),
        } => context.change(UpkeepRequest::AddUsage {
            machine,
            meter,
            amount,
        }),
        Command::Meter { machine, .. } => show_meters(&machine, context),
        Command::Import(arguments) => transfer::import(&arguments, context),
        Command::Export(arguments) => transfer::export(arguments, context),
    }
}
