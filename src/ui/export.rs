//! Saving what a screen shows into the shop's `exports` folder.

use std::path::{Path, PathBuf};

use super::prelude::*;
use crate::base::error::Error;
use crate::base::files;
use crate::base::tabular::write::Table;
use crate::documents::exports::{self, Exported};
use crate::documents::{RenderContext, save_tables};
use crate::station::ReplyBody;

/// The kinds of file that a table can be saved as.
pub const TABLE_EXTENSIONS: &[&str] = &["xlsx", "csv"];

/// The time in it gives it a name that no earlier export has.
fn new_path(name: &str, extension: &str, view: &View<'_>) -> PathBuf {
    let time = view.now.format("%Y%m%d-%H%M%S");
    view.home
        .exports()
        .join(format!("{name}-{time}.{extension}"))
}

/// Writes the file off the screen's thread, and then says where it is.
fn save(path: PathBuf, write: impl FnOnce(&Path) -> Result<(), Error> + Send + 'static) -> Action {
    let work = move || {
        write(&path)?;
        Ok(path)
    };
    Action::work(work, |path, _| {
        Action::Notice(Tone::Plain, msg!("file.wrote", path = path.display()))
    })
}

pub fn text(name: &str, extension: &str, text: String, view: &View<'_>) -> Action {
    save(new_path(name, extension, view), move |path| {
        Ok(files::write(path, text.as_bytes())?)
    })
}

pub fn html(name: &str, document: &Document, view: &View<'_>) -> Action {
    text(name, "html", document.html(view.render_context()), view)
}

/// A CSV file holds one table, so each of the others gets a file beside it.
pub fn tables(name: &str, extension: &str, tables: Vec<Table>, view: &View<'_>) -> Action {
    let mut extra_files = Vec::new();
    if extension == "csv" {
        for (index, table) in tables.iter().enumerate().skip(1) {
            let path = new_path(&format!("{name}-{}", table.name), extension, view);
            extra_files.push((path, index));
        }
    }
    save(new_path(name, extension, view), move |path| {
        for (extra_path, index) in extra_files {
            save_tables(&extra_path, &tables[index..=index])?;
        }
        save_tables(path, &tables)?;
        Ok(())
    })
}

/// Asks for the kind of file, and gives its extension to `export`.
pub fn command(
    extensions: &'static [&'static str],
    export: impl Fn(&'static str, &View<'_>) -> Action + 'static,
) -> Command {
    let names = extensions.iter().map(|extension| extension.to_uppercase());
    let format = Field::choice(t!("field.format"), names, 0);
    let form = Form::new(t!("key.export"), [format], move |[format], view| {
        Ok(export(extensions[format.index()], view))
    });
    Command::form('x', form)
}

/// Exports every row that the query finds, not only those on the screen.
pub fn rows<T: Exported>(query: Query) -> Command
where
    Vec<T>: ReplyBody,
{
    command(TABLE_EXTENSIONS, move |extension, _| {
        Action::ask_then(query.clone(), move |rows: &Vec<T>, view| {
            let table = exports::table(rows, view.render_context());
            tables(T::SHEET, extension, vec![table], view)
        })
    })
}

/// Exports a printable page of the reply to a query.
pub fn print<T: ReplyBody + 'static>(
    name: String,
    query: Query,
    to_document: fn(&T, RenderContext<'_>) -> Document,
) -> Command {
    let action = Action::ask_then(query, move |reply: &T, view| {
        html(&name, &to_document(reply, view.render_context()), view)
    });
    Command::new('x', t!("key.print"), action)
}
