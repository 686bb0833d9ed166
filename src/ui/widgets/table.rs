//! Tables that share out the width among their columns.

use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::ui::canvas::{Hit, padded, take_bottom, take_top, wrapped};
use crate::ui::prelude::*;
use crate::ui::theme;

const GAP: usize = 2;

/// The widest column gives way first. The last one counts for less, since it says most.
fn widths(listing: &Listing, room: u16) -> Vec<usize> {
    let rows = || {
        [&listing.headings]
            .into_iter()
            .chain(listing.rows.iter().map(|(_, cells)| cells))
    };
    let count = rows().map(Vec::len).max().unwrap_or(0);
    let natural = |column: usize| {
        rows()
            .filter_map(|cells| cells.get(column))
            .map(|cell| cell.width())
            .max()
            .unwrap_or(0)
    };
    let mut widths: Vec<usize> = (0..count)
        .map(|column| natural(column).min(room.into()))
        .collect();
    let room = usize::from(room).saturating_sub(GAP * count.saturating_sub(1));
    for _ in room..widths.iter().sum() {
        let claim = |column: &usize| widths[*column] * if column + 1 == count { 2 } else { 3 };
        if let Some(widest) = (0..count).max_by_key(claim) {
            widths[widest] -= 1;
        }
    }
    widths
}

fn joined<'a>(cells: impl Iterator<Item = &'a str>, widths: &[usize]) -> String {
    cells
        .zip(widths)
        .map(|(cell, width)| padded(cell, *width))
        .collect::<Vec<_>>()
        .join(&" ".repeat(GAP))
}

/// Every word of every cell, on as many lines as that takes.
pub fn in_full(listing: &Listing, room: u16) -> Vec<Line<'static>> {
    let widths = widths(listing, room);
    let mut lines = Vec::new();
    let heading = (Tone::Quiet, listing.headings.clone());
    for (tone, cells) in [&heading].into_iter().chain(&listing.rows) {
        let parts: Vec<_> = cells
            .iter()
            .zip(&widths)
            .map(|(cell, width)| textwrap::wrap(cell, (*width).max(1)))
            .collect();
        for index in 0..parts.iter().map(Vec::len).max().unwrap_or(0) {
            let cells = parts
                .iter()
                .map(|part| part.get(index).map_or("", |text| text.as_ref()));
            lines.push(Line::styled(joined(cells, &widths), theme::text(*tone)));
        }
    }
    lines
}

impl Canvas<'_> {
    /// One line for each row. What is cut off the chosen row is written out below.
    pub fn list(&mut self, mut area: Rect, listing: &Listing, when_empty: &str) {
        self.drawn.rows = listing.rows.len();
        let Some(last) = listing.rows.len().checked_sub(1) else {
            return self.paragraph(&mut area, Tone::Plain, when_empty);
        };
        let (cursor, widths) = (self.cursor.min(last), widths(listing, area.width));
        let line = |cells: &[String]| {
            padded(
                &joined(cells.iter().map(String::as_str), &widths),
                area.width.into(),
            )
        };
        let is_cut = |(cell, width): &(&String, &usize)| cell.width() > **width;
        let mut body = area;
        if !listing.headings.is_empty() {
            self.put(
                &mut body,
                vec![Line::styled(line(&listing.headings), theme::QUIET)],
            );
        }
        if area.height > 7
            && listing
                .rows
                .iter()
                .any(|(_, cells)| cells.iter().zip(&widths).any(|pair| is_cut(&pair)))
        {
            let cut: Vec<&str> = listing.rows[cursor]
                .1
                .iter()
                .zip(&widths)
                .filter(is_cut)
                .map(|(cell, _)| cell.as_str())
                .collect();
            let lines = wrapped("› ", &cut.join(" · "), theme::text(Tone::Plain), area.width);
            self.lines(
                take_bottom(&mut body, 2),
                lines.into_iter().filter(|_| !cut.is_empty()),
            );
        }
        let height = usize::from(body.height).max(1);
        for (index, (tone, cells)) in listing
            .rows
            .iter()
            .enumerate()
            .skip(cursor / height * height)
            .take(height)
        {
            let style = if index == cursor {
                theme::text(*tone).patch(theme::SELECTED).not_dim()
            } else {
                theme::text(*tone)
            };
            self.word(
                &mut take_top(&mut body, 1),
                &line(cells),
                style,
                Some(Hit::Row(index)),
            );
        }
        self.mark_scroll(
            area,
            cursor,
            listing.rows.len(),
            listing.rows.len() > height,
        );
    }

    /// On the frame's lower edge.
    pub fn mark_scroll(&mut self, area: Rect, place: usize, of: usize, needed: bool) {
        let mut edge = Rect {
            y: area.bottom(),
            height: 1,
            ..area
        }
        .intersection(self.buffer.area);
        if needed {
            self.last_word(
                &mut edge,
                &format!(" ↑↓ {}/{of} ", place + 1),
                theme::QUIET,
                None,
            );
        }
    }

    /// Items to tick, wrapped, with the cursor on one of them.
    pub fn checklist(&mut self, mut area: Rect, items: &[Text], view: &View<'_>) {
        self.drawn.rows = items.len();
        let item = |(index, text): (usize, &Text)| {
            let style = if index == self.cursor {
                theme::SELECTED
            } else {
                theme::text(Tone::Plain)
            };
            wrapped(
                if view.place.ticked.contains(&index) {
                    "[✓] "
                } else {
                    "[ ] "
                },
                text.as_str(),
                style,
                area.width,
            )
        };
        let blocks: Vec<_> = items.iter().enumerate().map(item).collect();
        let height = |first: &usize| {
            blocks
                .iter()
                .take(self.cursor + 1)
                .skip(*first)
                .map(Vec::len)
                .sum::<usize>()
        };
        let first = (0..self.cursor)
            .find(|first| height(first) <= area.height.into())
            .unwrap_or(self.cursor);
        for (index, lines) in blocks.into_iter().enumerate().skip(first) {
            let rows = take_top(&mut area, lines.len());
            self.drawn.hits.push((rows, Hit::Row(index)));
            self.lines(rows, lines);
        }
    }
}

/// The ticked items of a checklist.
pub fn ticked(items: &[Text], view: &View<'_>) -> Vec<Text> {
    view.place
        .ticked
        .iter()
        .filter_map(|index| items.get(*index).cloned())
        .collect()
}
