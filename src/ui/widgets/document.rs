//! A document on the screen.

use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::table;
use crate::documents::Part;
use crate::ui::canvas::{padded, wrapped};
use crate::ui::prelude::*;
use crate::ui::theme;

fn facts(facts: &[(String, String)], width: u16) -> Vec<Line<'static>> {
    let column = facts
        .iter()
        .map(|(name, _)| name.width())
        .max()
        .unwrap_or(0)
        .min(usize::from(width) * 3 / 5);
    let mut lines = Vec::new();
    for (name, value) in facts {
        let names = textwrap::wrap(name, column.max(1));
        let values = wrapped(
            "",
            value,
            theme::text(Tone::Plain),
            width.saturating_sub(column as u16 + 2),
        );
        for index in 0..names.len().max(values.len()) {
            let name = Span::styled(
                padded(
                    names.get(index).map_or("", |name| name.as_ref()),
                    column + 2,
                ),
                theme::QUIET,
            );
            lines.push(
                [name]
                    .into_iter()
                    .chain(
                        values
                            .get(index)
                            .into_iter()
                            .flat_map(|line| line.spans.clone()),
                    )
                    .collect(),
            );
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
                lines.extend((!lines.is_empty()).then(Line::default));
                lines.extend(wrapped("", words, theme::STRONG, width));
            }
            Part::Words(tone, words) => {
                let (lead, rest) =
                    words.split_at(words.len() - words.trim_start_matches(' ').len());
                lines.extend(wrapped(lead, rest, theme::text(*tone), width));
            }
            Part::Facts(list) => lines.extend(facts(list, width)),
            Part::Items(items) => lines.extend(
                items
                    .iter()
                    .flat_map(|item| wrapped("- ", item, theme::text(Tone::Plain), width)),
            ),
            Part::Plot(_) => {}
            Part::Table(listing) => lines.extend(table::in_full(listing, width)),
        }
    }
    lines
}

impl Canvas<'_> {
    /// The cursor scrolls it.
    pub fn document(&mut self, area: Rect, document: &Document) {
        let lines = lines(document, area.width);
        let places = lines.len().saturating_sub(area.height.into()) + 1;
        let first = self.cursor.min(places - 1);
        self.drawn.rows = places;
        self.lines(area, lines.into_iter().skip(first));
        self.mark_scroll(area, first, places, places > 1);
    }

    /// Writes it at the top of the area, and takes the rows used off it.
    pub fn put_document(&mut self, area: &mut Rect, document: &Document) {
        self.put(area, lines(document, area.width));
    }
}
