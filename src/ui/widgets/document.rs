//! A document on the screen.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::table;
use crate::documents::Part;
use crate::ui::canvas::{padded, wrapped};
use crate::ui::prelude::*;
use crate::ui::theme;

/// The columns between a fact's name and its value.
const FACT_GAP: usize = 2;
/// The names of facts take no more of the width than this.
const MAX_NAME_PERCENT: usize = 60;

/// Names and values in two columns, each wrapped in its own.
fn fact_lines(facts: &[(String, String)], width: u16) -> Vec<Line<'static>> {
    let widest_name = facts
        .iter()
        .map(|(name, _)| name.width())
        .max()
        .unwrap_or(0);
    let name_width = widest_name.min(usize::from(width) * MAX_NAME_PERCENT / 100);
    let value_width = width.saturating_sub((name_width + FACT_GAP) as u16);
    let mut lines = Vec::new();
    for (name, value) in facts {
        let name_rows = textwrap::wrap(name, name_width.max(1));
        let value_rows = wrapped("", value, theme::PLAIN, value_width);
        for row in 0..name_rows.len().max(value_rows.len()) {
            let name = name_rows.get(row).cloned().unwrap_or_default();
            let name = padded(&name, name_width + FACT_GAP);
            let mut spans = vec![Span::styled(name, theme::QUIET)];
            if let Some(value) = value_rows.get(row) {
                spans.extend_from_slice(&value.spans);
            }
            lines.push(Line::from(spans));
        }
    }
    lines
}

/// Without its title, which is the frame's.
pub fn lines(document: &Document, width: u16) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for part in &document.parts {
        match part {
            Part::Heading(words) => {
                if !lines.is_empty() {
                    lines.push(Line::default());
                }
                lines.extend(wrapped("", words, theme::STRONG, width));
            }
            Part::Paragraph(tone, words) => {
                let text = words.trim_start_matches(' ');
                let indent = &words[..words.len() - text.len()];
                lines.extend(wrapped(indent, text, theme::text(*tone), width));
            }
            Part::Facts(facts) => lines.extend(fact_lines(facts, width)),
            Part::Items(items) => {
                for item in items {
                    lines.extend(wrapped("- ", item, theme::PLAIN, width));
                }
            }
            Part::Plot(_) => {}
            Part::Table(listing) => lines.extend(table::in_full(listing, width)),
        }
    }
    lines
}

impl Canvas<'_> {
    /// Fills the area. The cursor scrolls it.
    pub fn document(&mut self, area: Rect, document: &Document) {
        let lines = lines(document, area.width);
        let overflow = lines.len().saturating_sub(area.height.into());
        let first = self.cursor.min(overflow);
        self.drawn.rows = overflow + 1;
        self.lines(area, lines.into_iter().skip(first));
        if overflow > 0 {
            self.scroll_position(area, first, overflow + 1);
        }
    }

    /// Writes it at the top of the area, and takes the rows used off it.
    pub fn put_document(&mut self, area: &mut Rect, document: &Document) {
        self.put(area, lines(document, area.width));
    }
}
