//! `maintenance`.

use std::path::PathBuf;

use chrono::NaiveDate;

use super::context::{Context, wrote};
use super::options::{Format, parser};
use super::output::{self, CommandResult};
use crate::base::files::{self, encoding};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::{input, tabular};
use crate::documents::{self, calendar, exports};
use crate::domain::maintenance::dates::{self, DateOrder};
use crate::domain::maintenance::{Basis, Due, Meter, Schedule, Status, TaskPlan, import};
use crate::station::{Query, UpkeepRequest};

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(about = t!("cli.due"))]
    Due {
        #[arg(long, value_name = "DATE", value_parser = parser(dates::parse), help = t!("cli.on"))]
        on: Option<NaiveDate>,
        #[arg(long, help = t!("cli.all_tasks"))]
        all: bool,
        #[arg(long, help = t!("cli.only_machine"))]
        machine: Option<MachineId>,
        #[command(flatten)]
        format: Format,
    },
    #[command(about = t!("cli.add"), mut_arg("every", |every| every.required(true)))]
    Add(Definition),
    #[command(about = t!("cli.edit"))]
    Edit(Definition),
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
    Import(Import),
    #[command(about = t!("cli.export"))]
    Export {
        #[arg(value_name = "FILE", conflicts_with = "out", help = t!("cli.export_file"))]
        file: Option<PathBuf>,
        #[arg(long, alias = "ics", help = t!("cli.ical"))]
        ical: bool,
        #[command(flatten)]
        format: Format,
    },
}

#[derive(clap::Args)]
pub struct Definition {
    machine: MachineId,
    task: String,
    #[arg(long, value_parser = parser(Schedule::parse), help = t!("task.every_hint"))]
    every: Option<Schedule>,
    #[arg(long, value_name = "DATE", value_parser = parser(dates::parse), help = t!("task.from_hint"))]
    from: Option<NaiveDate>,
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", help = t!("task.floating_hint"))]
    floating: Option<bool>,
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", help = t!("task.critical_hint"))]
    critical: Option<bool>,
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", help = t!("task.power_off_hint"))]
    power_off: Option<bool>,
    #[arg(long)]
    title: Option<String>,
    #[arg(long = "check", value_name = "ITEM", help = t!("cli.check"))]
    checklist: Vec<String>,
}

#[derive(clap::Args)]
pub struct Import {
    file: PathBuf,
    #[arg(long, alias = "dry-run", help = t!("cli.preview"))]
    preview: bool,
    #[arg(long, help = t!("cli.dates"))]
    dates: Option<DateOrder>,
    #[arg(long, value_parser = parser(encoding::named), help = t!("cli.encoding"))]
    encoding: Option<&'static encoding_rs::Encoding>,
}

impl Definition {
    fn over(self, old: TaskPlan) -> TaskPlan {
        TaskPlan {
            schedule: self.every.unwrap_or(old.schedule),
            title: self.title.map_or(old.title, Text::same),
            basis: self.floating.map_or(old.basis, Basis::floating_if),
            critical: self.critical.unwrap_or(old.critical),
            power_off: self.power_off.unwrap_or(old.power_off),
            checklist: if self.checklist.is_empty() {
                old.checklist
            } else {
                self.checklist.into_iter().map(Text::same).collect()
            },
            ..old
        }
    }
}

fn run_import(arguments: &Import, context: &mut Context) -> CommandResult {
    let sheets = tabular::read(&arguments.file, arguments.encoding)?;
    tabular::doubt(&sheets)
        .into_iter()
        .for_each(output::print_notice);
    let rows = match import::read(
        &arguments.file,
        &sheets,
        &context.shop().machine_names(),
        arguments.dates,
    ) {
        Ok(rows) => rows,
        Err(problems) => {
            problems.iter().for_each(output::print_notice);
            return Err(msg!("import.nothing").into());
        }
    };
    let open_items = context.open_items()?;
    if arguments.preview {
        return context.list(
            &rows
                .iter()
                .map(|row| row.against(&open_items.dues))
                .collect::<Vec<_>>(),
            &Format::default(),
        );
    }
    if open_items.operators.is_empty() {
        context.name_by_default("import");
    }
    context.change(UpkeepRequest::Import(rows))
}

fn export(ical: bool, format: &Format, context: &mut Context) -> CommandResult {
    let mut dues = context.open_items()?.dues;
    dues.retain(|due| !due.task.retired);
    dues.sort_by_key(|due| (due.task.plan.machine.clone(), due.task.plan.name.clone()));
    if ical
        || format
            .out
            .as_ref()
            .is_some_and(|path| documents::has_ending(path, "ics"))
    {
        let text = calendar::icalendar(&dues, context.render_context());
        return match &format.out {
            Some(path) => Ok(files::write(path, text.as_bytes()).map(|()| wrote(path))?),
            None => context.out.bytes(text.as_bytes()),
        };
    }
    context.export(
        &[
            exports::table(dues.iter().map(|due| &due.task), context.render_context()),
            exports::table(&dues, context.render_context()),
        ],
        format,
    )
}

pub fn run(command: Command, context: &mut Context) -> CommandResult {
    match command {
        Command::Due {
            on,
            all,
            machine,
            format,
        } => {
            machine
                .as_ref()
                .map(|machine| context.shop().machine(machine))
                .transpose()?;
            let mut dues: Vec<Due> = match on {
                Some(day) => context.ask(Query::Dues(day))?,
                None => context.open_items()?.dues,
            };
            dues.retain(|due| {
                !due.task.retired
                    && (all || due.status > Status::Ok)
                    && machine
                        .as_ref()
                        .is_none_or(|id| *id == due.task.plan.machine)
            });
            context.list(&dues, &format)
        }
        Command::Add(definition) => {
            context.shop().machine(&definition.machine)?;
            let (from, plain) = (
                definition.from,
                TaskPlan::new(
                    definition.machine.clone(),
                    &definition.task,
                    Schedule::default(),
                ),
            );
            context.change(UpkeepRequest::Add {
                plan: definition.over(plain),
                from,
            })
        }
        Command::Edit(definition) => {
            let old = Due::find(
                &context.open_items()?.dues,
                &definition.machine,
                &definition.task,
            )?
            .task
            .plan
            .clone();
            let from = definition.from;
            context.change(UpkeepRequest::Edit {
                plan: definition.over(old),
                from,
            })
        }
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
        Command::Meter { machine, .. } => {
            context.shop().machine(&machine)?;
            let meters = context
                .open_items()?
                .meters
                .remove(&machine)
                .unwrap_or_default();
            let mut object = serde_json::json!({ "machine": machine });
            Meter::ALL.into_iter().for_each(|meter| {
                object[documents::stored_name(meter)] = input::rounded(meters.get(meter), 6).into()
            });
            context.out.either(
                &object,
                Meter::ALL.map(|meter| meter.amount(meters.get(meter))),
            )
        }
        Command::Import(arguments) => run_import(&arguments, context),
        Command::Export { file, ical, format } => export(
            ical,
            &Format {
                out: file.or(format.out),
                ..format
            },
            context,
        ),
    }
}
