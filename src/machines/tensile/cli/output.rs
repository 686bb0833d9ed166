//! Printing and saving the results of specimens.

use std::path::{Path, PathBuf};

use crate::base::files;
use crate::cli::context::Context;
use crate::cli::options::Format;
use crate::cli::output::CommandResult;
use crate::cli::output::wrote;
use crate::documents::{self, RenderContext};
use crate::machines::tensile::report::specimen::results;
use crate::machines::tensile::report::{AnalysedSpecimen, series, tables};
use crate::machines::tensile::rules::UnitSystem;

// Clap would take a doc comment here for the help of the command.
#[derive(clap::Args)]
pub struct OutputOptions {
    #[arg(long, default_value = "si", ignore_case = true, help = t!("cli.units"))]
    units: UnitSystem,
    #[arg(long, alias = "report", value_name = "FILE", help = t!("cli.html"))]
    pub html: Option<PathBuf>,
    #[arg(long, value_name = "FILE", help = t!("cli.curve"))]
    curve: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

impl OutputOptions {
    /// `paths` is empty, or has the file of each specimen.
    pub fn write(
        &self,
        specimens: &[AnalysedSpecimen],
        paths: &[&Path],
        render: RenderContext<'_>,
        context: &mut Context,
    ) -> CommandResult {
        if let Some(path) = &self.html {
            let html = series::document(specimens, self.units, render).html(render);
            files::write(path, html.as_bytes())?;
            wrote(path);
        }
        if let Some(path) = &self.curve {
            documents::save_tables(path, &[tables::curves(specimens, render)])?;
            wrote(path);
        }
        if self.format.is_export() {
            context.export(&tables::workbook(specimens, render), &self.format)?;
        }
        if self.format.csv {
            // The export has taken standard output.
            Ok(())
        } else if context.out.json {
            print_json(specimens, paths, render, context)
        } else {
            self.print_text(specimens, render, context)
        }
    }

    fn print_text(
        &self,
        specimens: &[AnalysedSpecimen],
        render: RenderContext<'_>,
        context: &mut Context,
    ) -> CommandResult {
        let mut lines = Vec::new();
        if render.simulated {
            lines.push(t!("demo.document"));
        }
        for (index, specimen) in specimens.iter().enumerate() {
            if index > 0 {
                lines.push(String::new());
            }
            lines.extend(results(specimen, self.units, render).text());
        }
        if specimens.len() > 1 {
            lines.push(String::new());
            lines.extend(series::comparison(specimens, self.units).text());
        }
        context.out.lines(lines)
    }
}

fn print_json(
    specimens: &[AnalysedSpecimen],
    paths: &[&Path],
    render: RenderContext<'_>,
    context: &mut Context,
) -> CommandResult {
    for (index, specimen) in specimens.iter().enumerate() {
        let mut object = tables::object(specimen);
        if let Some(path) = paths.get(index) {
            object.shift_insert(0, "file".into(), path.display().to_string().into());
        }
        if render.simulated {
            object.insert("simulated".into(), true.into());
        }
        context.out.object(&object)?;
    }
    Ok(())
}
