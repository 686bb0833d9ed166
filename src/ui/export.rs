//! Saving what a screen shows into the shop's `exports` folder.

use std::path::{Path, PathBuf};

use super::prelude::*;
use crate::base::error::Error;
use crate::base::files;
use crate::base::tabular::write::Table;
use crate::documents;
use crate::station::ReplyBody;

/// A name that no earlier export has.
fn path(name: &str, ending: &str, view: &View<'_>) -> PathBuf {
    view.home.exports().join(format!(
        "{name}-{}.{ending}",
        view.now.format("%Y%m%d-%H%M%S")
    ))
}

fn saving(path: PathBuf, save: impl FnOnce(&Path) -> Result<(), Error> + Send + 'static) -> Action {
    Action::work(
        move || save(&path).map(|()| path),
        |path, _| Action::Notice(Tone::Plain, msg!("file.wrote", path = path.display())),
    )
}

pub fn text(name: &str, ending: &str, text: String, view: &View<'_>) -> Action {
    saving(path(name, ending, view), move |path| {
        Ok(files::write(path, text.as_bytes())?)
    })
}

pub fn html(name: &str, document: &Document, view: &View<'_>) -> Action {
    text(name, "html", document.html(view.render_context()), view)
}

/// A CSV file holds one table, so the others go beside it.
pub fn tables(name: &str, ending: &str, tables: Vec<Table>, view: &View<'_>) -> Action {
    let beside: Vec<(PathBuf, usize)> = (1..tables.len())
        .filter(|_| ending == "csv")
        .map(|index| {
            (
                path(&format!("{name}-{}", tables[index].name), ending, view),
                index,
            )
        })
        .collect();
    saving(path(name, ending, view), move |path| {
        beside
            .iter()
            .try_for_each(|(path, index)| documents::save_tables(path, &tables[*index..]))?;
        documents::save_tables(path, &tables)
    })
}

/// Asks for the kind of file, and gives its ending to `export`.
pub fn command(
    endings: &'static [&'static str],
    export: impl Fn(&'static str, &View<'_>) -> Action + 'static,
) -> Command {
    let kind = Field::choice(
        t!("field.format"),
        endings.iter().map(|ending| ending.to_uppercase()),
        0,
    );
    let title = t!("key.export");
    Command::new(
        'x',
        &title,
        Form::new(&title, [kind], move |[kind], view| {
            Ok(export(endings[kind.index()], view))
        }),
    )
}

/// Every row that the query finds, not only those on the screen.
pub fn rows<T: documents::exports::Exported>(query: Query) -> Command
where
    Vec<T>: ReplyBody,
{
    command(&["xlsx", "csv"], move |ending, _| {
        Action::ask_then(query.clone(), move |rows: &Vec<T>, view| {
            tables(
                T::SHEET,
                ending,
                vec![documents::exports::table(rows, view.render_context())],
                view,
            )
        })
    })
}

/// A printable page of the answer to a query.
pub fn print<T: ReplyBody + 'static>(
    name: String,
    query: Query,
    write: fn(&T, documents::RenderContext<'_>) -> Document,
) -> Command {
    Command::new(
        'x',
        t!("key.print"),
        Action::ask_then(query, move |answer: &T, view| {
            html(&name, &write(answer, view.render_context()), view)
        }),
    )
}
