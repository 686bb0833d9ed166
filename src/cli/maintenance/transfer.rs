//! `maintenance import` and `maintenance export`: schedules as spreadsheets and calendars.

use std::path::PathBuf;

use encoding_rs::Encoding;

use crate::base::files::encoding;
use crate::base::tabular;
use crate::cli::context::Context;
use crate::cli::error::CommandError;
use crate::cli::options::{Format, parser};
use crate::cli::output::{CommandResult, print_notice};
use crate::documents::{calendar, exports, has_extension};
use crate::domain::maintenance::dates::DateOrder;
use crate::domain::maintenance::import::{self, Preview};
use crate::station::UpkeepRequest;

#[derive(clap::Args)]
pub struct ImportArguments {
    file: PathBuf,
    #[arg(long, alias = "dry-run", help = t!("cli.preview"))]
    preview: bool,
    #[arg(long, help = t!("cli.dates"))]
    dates: Option<DateOrder>,
    #[arg(long, value_parser = parser(encoding::named), help = t!("cli.encoding"))]
    encoding: Option<&'static Encoding>,
}

#[derive(clap::Args)]
pub struct ExportArguments {
    #[arg(value_name = "FILE", conflicts_with = "out", help = t!("cli.export_file"))]
    file: Option<PathBuf>,
    #[arg(long, alias = "ics", help = t!("cli.ical"))]
    ical: bool,
    #[command(flatten)]
    format: Format,
}

pub fn import(arguments: &ImportArguments, context: &mut Context) -> CommandResult {
    let sheets = tabular::read(&arguments.file, arguments.encoding)?;
    if let Some(warning) = tabular::warning(&sheets) {
        print_notice(warning);
    }
    let machines = context.shop().machine_names();
    let rows = match import::read(&arguments.file, &sheets, &machines, arguments.dates) {
        Ok(rows) => rows,
        Err(problems) => {
            for problem in &problems {
                print_notice(problem);
            }
            return Err(CommandError::NothingImported.into());
        }
    };
    let open_items = context.open_items()?;
    if arguments.preview {
        let preview: Vec<Preview> = rows
            .iter()
            .map(|row| row.preview(&open_items.dues))
            .collect();
        return context.list(&preview, &Format::default());
    }
    if open_items.operators.is_empty() {
        context.set_default_name("import");
    }
    context.change(UpkeepRequest::Import(rows))
}

pub fn export(arguments: ExportArguments, context: &mut Context) -> CommandResult {
    let mut format = arguments.format;
    format.out = arguments.file.or(format.out);
    let file = format.out.as_deref();

    let mut dues = context.open_items()?.dues;
    dues.retain(|due| !due.task.retired);
    dues.sort_by_key(|due| (due.task.plan.machine.clone(), due.task.plan.name.clone()));

    let render = context.render_context();
    if arguments.ical || file.is_some_and(|path| has_extension(path, "ics")) {
        let text = calendar::icalendar(&dues, render);
        return context.save_or_print(&text, file);
    }
    let tables = [
        exports::table(dues.iter().map(|due| &due.task), render),
        exports::table(&dues, render),
    ];
    context.export(&tables, &format)
}
