//! What Bengkel writes for people and other programs: lists, exports and printable records.

pub mod calc;
pub mod calendar;
pub mod exports;
pub mod fault;
pub mod floor;
pub mod hand_over;
mod html;
pub mod lists;
pub mod manual;
pub mod order;
mod plain;
pub mod plot;
pub mod run;
mod svg;

use std::path::Path;

use serde::Serialize;
use serde_json::Value;

pub use self::plain::columns;
use self::plot::Plot;
use crate::base::clock::Time;
use crate::base::error::Error;
use crate::base::files;
use crate::base::tabular::write::{Table, xlsx};
use crate::config::Shop;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// What every document needs besides its subject.
#[derive(Clone, Copy)]
pub struct RenderContext<'a> {
    pub shop: &'a Shop,
    pub now: Time,
    /// Whether these are the demo's records, which every document must say.
    pub simulated: bool,
}

/// How much something stands out. The words beside it always say why.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tone {
    Quiet,
    #[default]
    Plain,
    Warning,
    Alarm,
}

/// A table for people to read. Each row has a tone and its cells.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Listing {
    pub headings: Vec<String>,
    pub rows: Vec<(Tone, Vec<String>)>,
}

/// One block of a document.
#[derive(Debug, Clone, PartialEq)]
pub enum Part {
    Heading(String),
    /// A paragraph.
    Paragraph(Tone, String),
    /// Names, each with its value.
    Facts(Vec<(String, String)>),
    /// A bulleted list.
    Items(Vec<String>),
    Table(Listing),
    /// On the printed page only. A screen places its graphs itself.
    Plot(Plot),
}

/// Written once, and shown on the screen, as text and as HTML.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Document {
    pub title: String,
    pub parts: Vec<Part>,
}

impl Document {
    pub fn new(title: impl ToString) -> Self {
        Self {
            title: title.to_string(),
            parts: Vec::new(),
        }
    }

    pub fn heading(&mut self, words: impl ToString) {
        self.parts.push(Part::Heading(words.to_string()));
    }

    pub fn paragraph(&mut self, tone: Tone, words: impl ToString) {
        self.parts.push(Part::Paragraph(tone, words.to_string()));
    }

    /// A fact with no value is left out.
    pub fn facts(&mut self, facts: impl IntoIterator<Item = (String, String)>) {
        let facts = facts.into_iter().filter(|(_, value)| !value.is_empty());
        self.parts.push(Part::Facts(facts.collect()));
    }

    /// With no items, the heading is left out too.
    pub fn items<T: ToString>(&mut self, heading: String, items: impl IntoIterator<Item = T>) {
        let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
        if !items.is_empty() {
            self.heading(heading);
            self.parts.push(Part::Items(items));
        }
    }

    pub fn table(&mut self, heading: String, listing: Listing) {
        self.heading(heading);
        if listing.rows.is_empty() {
            self.paragraph(Tone::Quiet, t!("word.none"));
        } else {
            self.parts.push(Part::Table(listing));
        }
    }
}

/// A value that may be absent, as the text of a fact or a cell.
pub fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The word by which a value is stored, which is also the one that scripts get.
pub fn stored_name(value: impl Serialize) -> String {
    match serde_json::to_value(value) {
        Ok(Value::String(name)) => name,
        _ => String::new(),
    }
}

/// Whether the file has this extension, in any case.
pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|actual| actual.eq_ignore_ascii_case(extension))
}

impl RenderContext<'_> {
    /// Simulated rows say so in a column of their own, wherever they are copied to.
    pub fn marked(self, mut table: Table) -> Table {
        if self.simulated {
            table.headings.push("simulated".into());
            for row in &mut table.rows {
                row.push(true.into());
            }
        }
        table
    }
}

/// Without a byte order mark, Excel reads anything beyond ASCII as a legacy encoding.
fn csv_for_excel(table: &Table) -> Result<Vec<u8>, Error> {
    let csv = table.csv()?;
    if csv.is_ascii() {
        Ok(csv)
    } else {
        Ok([BYTE_ORDER_MARK, &csv].concat())
    }
}

/// Writes XLSX if the name ends so, with a sheet for each table. Otherwise the first table as CSV.
pub fn save_tables(path: &Path, tables: &[Table]) -> Result<(), Error> {
    let bytes = match tables.first() {
        Some(first) if !has_extension(path, "xlsx") => csv_for_excel(first)?,
        _ => xlsx(tables)?,
    };
    Ok(files::write(path, &bytes)?)
}
