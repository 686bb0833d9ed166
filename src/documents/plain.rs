//! Documents and tables as plain text.

use unicode_width::UnicodeWidthStr;

use super::{Document, Listing, Part};
use crate::base::input::printable;

const COLUMN_GAP: usize = 2;

fn column_widths(rows: &[Vec<String>]) -> Vec<usize> {
    let column_count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let mut widths = vec![0; column_count];
    for row in rows {
        for (column, cell) in row.iter().enumerate() {
            widths[column] = widths[column].max(cell.width());
        }
    }
    widths
}

/// Rows with their cells lined up.
pub fn columns(rows: &[Vec<String>]) -> Vec<String> {
    let rows: Vec<Vec<String>> = rows
        .iter()
        .map(|row| row.iter().map(|cell| printable(cell)).collect())
        .collect();
    let widths = column_widths(&rows);
    let mut lines = Vec::new();
    for row in &rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(&widths) {
            line += cell;
            line += &" ".repeat(width - cell.width() + COLUMN_GAP);
        }
        lines.push(line.trim_end().to_owned());
    }
    lines
}

impl Listing {
    pub fn text(&self) -> Vec<String> {
        let mut rows = vec![self.headings.clone()];
        for (_, cells) in &self.rows {
            rows.push(cells.clone());
        }
        rows.retain(|row| !row.is_empty());
        columns(&rows)
    }
}

impl Part {
    fn text(&self) -> Vec<String> {
        match self {
            Self::Heading(heading) => vec![String::new(), printable(heading)],
            Self::Paragraph(_, words) => vec![printable(words)],
            Self::Facts(facts) => {
                let rows: Vec<Vec<String>> = facts
                    .iter()
                    .map(|(name, value)| vec![name.clone(), value.clone()])
                    .collect();
                columns(&rows)
            }
            Self::Items(items) => items
                .iter()
                .map(|item| format!("- {}", printable(item)))
                .collect(),
            Self::Table(listing) => listing.text(),
            Self::Plot(_) => Vec::new(),
        }
    }
}

impl Document {
    pub fn text(&self) -> Vec<String> {
        let mut lines = vec![printable(&self.title)];
        for part in &self.parts {
            lines.extend(part.text());
        }
        lines
    }
}
