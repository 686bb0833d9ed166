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

pub use self::plain::columns;
use crate::base::clock::Time;
use crate::base::error::Error;
use crate::base::files::{self, Problem};
use crate::base::tabular::write::{Table, xlsx};
use crate::config::Shop;

/// What every document is written against.
#[derive(Clone, Copy)]
pub struct RenderContext<'a> {
    pub shop: &'a Shop,
    pub now: Time,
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

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Listing {
    pub headings: Vec<String>,
    pub rows: Vec<(Tone, Vec<String>)>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Part {
    Heading(String),
    Words(Tone, String),
    Facts(Vec<(String, String)>),
    Items(Vec<String>),
    Table(Listing),
    /// On the printed page only. A screen places its graphs itself.
    Plot(plot::Plot),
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
        self.parts.push(Part::Words(tone, words.to_string()));
    }

    /// A fact with no value is left out.
    pub fn facts(&mut self, facts: impl IntoIterator<Item = (String, String)>) {
        self.parts.push(Part::Facts(
            facts
                .into_iter()
                .filter(|(_, value)| !value.is_empty())
                .collect(),
        ));
    }

    /// With no items, the heading is left out too.
    pub fn items<T: ToString>(&mut self, heading: String, items: impl IntoIterator<Item = T>) {
        let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
        if !items.is_empty() {
            self.parts
                .extend([Part::Heading(heading), Part::Items(items)]);
        }
    }

    pub fn table(&mut self, heading: String, listing: Listing) {
        self.heading(heading);
        match listing.rows.is_empty() {
            true => self.paragraph(Tone::Quiet, t!("word.none")),
            false => self.parts.push(Part::Table(listing)),
        }
    }
}

/// A value that may be absent, as the text of a fact or a cell.
pub fn or_empty(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// The word by which a value is stored, which is also the one that scripts get.
pub fn stored_name(value: impl serde::Serialize) -> String {
    or_empty(
        serde_json::to_value(value)
            .ok()
            .as_ref()
            .and_then(|value| value.as_str()),
    )
}

pub fn has_ending(path: &Path, ending: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

impl RenderContext<'_> {
    /// Simulated rows say so in a column of their own, wherever they are copied to.
    pub fn marked(self, mut table: Table) -> Table {
        if self.simulated {
            table.headings.push("simulated".into());
            table.rows.iter_mut().for_each(|row| row.push(true.into()));
        }
        table
    }
}

/// XLSX if the name ends so, with a sheet for each table. Otherwise the first table as CSV.
pub fn save_tables(path: &Path, tables: &[Table]) -> Result<(), Error> {
    let bytes = match tables.first() {
        Some(first) if !has_ending(path, "xlsx") => {
            let csv = first.csv()?;
            // Without the mark, Excel reads anything beyond ASCII as a legacy encoding.
            if csv.is_ascii() {
                csv
            } else {
                ["\u{feff}".as_bytes(), &csv].concat()
            }
        }
        _ => xlsx(tables)?,
    };
    files::write(path, &bytes).map_err(Problem::into)
}
