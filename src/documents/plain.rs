//! Documents and tables as plain text.

use unicode_width::UnicodeWidthStr;

use super::{Document, Listing, Part};
use crate::base::input::printable;

/// Rows with their cells lined up.
pub fn columns(rows: &[Vec<String>]) -> Vec<String> {
    let rows: Vec<Vec<String>> = rows
        .iter()
        .map(|row| row.iter().map(|cell| printable(cell)).collect())
        .collect();
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widths: Vec<usize> = (0..count)
        .map(|place| {
            rows.iter()
                .filter_map(|row| Some(row.get(place)?.width()))
                .max()
                .unwrap_or(0)
        })
        .collect();
    let padded = |(cell, width): (&String, &usize)| {
        format!("{cell}{}", " ".repeat(width - cell.width() + 2))
    };
    rows.iter()
        .map(|row| {
            row.iter()
                .zip(&widths)
                .map(padded)
                .collect::<String>()
                .trim_end()
                .to_owned()
        })
        .collect()
}

impl Listing {
    pub fn text(&self) -> Vec<String> {
        let rows = [&self.headings]
            .into_iter()
            .chain(self.rows.iter().map(|(_, cells)| cells));
        columns(
            &rows
                .filter(|row| !row.is_empty())
                .cloned()
                .collect::<Vec<_>>(),
        )
    }
}

impl Document {
    pub fn text(&self) -> Vec<String> {
        let mut lines = vec![printable(&self.title)];
        for part in &self.parts {
            match part {
                Part::Heading(words) => lines.extend([String::new(), printable(words)]),
                Part::Words(_, words) => lines.push(printable(words)),
                Part::Facts(facts) => lines.extend(columns(
                    &facts
                        .iter()
                        .map(|(name, value)| vec![name.clone(), value.clone()])
                        .collect::<Vec<_>>(),
                )),
                Part::Items(items) => {
                    lines.extend(items.iter().map(|item| format!("- {}", printable(item))))
                }
                Part::Plot(_) => {}
                Part::Table(listing) => lines.extend(listing.text()),
            }
        }
        lines
    }
}
