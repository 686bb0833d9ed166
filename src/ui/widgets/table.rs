//! Tables that share out the width among their columns.

use std::iter;

use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::ui::canvas::{Hit, padded, take_bottom, take_top, wrapped};
use crate::ui::prelude::*;
use crate::ui::theme;

const COLUMN_GAP: usize = 2;
/// How readily a column gives up width. The last one does so less, since it says most.
const SHRINK_WEIGHT: usize = 3;
const LAST_SHRINK_WEIGHT: usize = 2;
/// The rows below a list for what is cut off its selected row, and the least height that has them.
const DETAIL_ROWS: usize = 2;
const MIN_HEIGHT_FOR_DETAIL: u16 = 8;

/// A listing with no headings.
pub fn headless(rows: Vec<(Tone, Vec<String>)>) -> Listing {
    Listing {
        headings: Vec::new(),
        rows,
    }
}

/// The headings, and then each row.
fn all_rows(listing: &Listing) -> impl Iterator<Item = (Tone, &Vec<String>)> {
    let rows = listing.rows.iter().map(|(tone, cells)| (*tone, cells));
    iter::once((Tone::Quiet, &listing.headings)).chain(rows)
}

/// If they do not all fit, the widest column gives way first.
fn column_widths(listing: &Listing, room: u16) -> Vec<usize> {
    let room = usize::from(room);
    let count = all_rows(listing)
        .map(|(_, cells)| cells.len())
        .max()
        .unwrap_or(0);
    let mut widths = vec![0; count];
    for (_, cells) in all_rows(listing) {
        for (width, cell) in widths.iter_mut().zip(cells) {
            *width = cell.width().max(*width).min(room);
        }
    }

    let gaps = COLUMN_GAP * count.saturating_sub(1);
    let total: usize = widths.iter().sum();
    let excess = total.saturating_sub(room.saturating_sub(gaps));
    let weight = |column: usize| {
        if column + 1 == count {
            LAST_SHRINK_WEIGHT
        } else {
            SHRINK_WEIGHT
        }
    };
    for _ in 0..excess {
        if let Some(widest) = (0..count).max_by_key(|&column| widths[column] * weight(column)) {
            widths[widest] -= 1;
        }
    }
    widths
}

fn join_cells(cells: &[impl AsRef<str>], widths: &[usize]) -> String {
    let cells: Vec<String> = cells
        .iter()
        .zip(widths)
        .map(|(cell, width)| padded(cell.as_ref(), *width))
        .collect();
    cells.join(&" ".repeat(COLUMN_GAP))
}

/// The cells that are wider than their columns.
fn truncated_cells<'a>(cells: &'a [String], widths: &[usize]) -> Vec<&'a str> {
    cells
        .iter()
        .zip(widths)
        .filter(|(cell, width)| cell.width() > **width)
        .map(|(cell, _)| cell.as_str())
        .collect()
}

/// Every word of every cell, on as many lines as that takes.
pub fn in_full(listing: &Listing, room: u16) -> Vec<Line<'static>> {
    let widths = column_widths(listing, room);
    let mut lines = Vec::new();
    for (tone, cells) in all_rows(listing) {
        let wrapped_cells: Vec<_> = cells
            .iter()
            .zip(&widths)
            .map(|(cell, width)| textwrap::wrap(cell, (*width).max(1)))
            .collect();
        let height = wrapped_cells.iter().map(Vec::len).max().unwrap_or(0);
        for line in 0..height {
            let parts: Vec<_> = wrapped_cells
                .iter()
                .map(|cell| cell.get(line).cloned().unwrap_or_default())
                .collect();
            lines.push(Line::styled(join_cells(&parts, &widths), theme::text(tone)));
        }
    }
    lines
}

impl Canvas<'_> {
    /// One line for each row, a page at a time. What is cut off the selected row is written out below.
    pub fn list(&mut self, area: Rect, listing: &Listing, when_empty: &str) {
        let rows = &listing.rows;
        let mut body = area;
        self.drawn.rows = rows.len();
        if rows.is_empty() {
            self.paragraph(&mut body, Tone::Plain, when_empty);
            return;
        }
        let cursor = self.cursor.min(rows.len() - 1);
        let widths = column_widths(listing, area.width);
        let row_text = |cells: &[String]| padded(&join_cells(cells, &widths), area.width.into());

        if !listing.headings.is_empty() {
            let headings = Line::styled(row_text(&listing.headings), theme::QUIET);
            self.put(&mut body, vec![headings]);
        }
        let is_any_truncated = rows
            .iter()
            .any(|(_, cells)| !truncated_cells(cells, &widths).is_empty());
        if is_any_truncated && area.height >= MIN_HEIGHT_FOR_DETAIL {
            let (_, cells) = &rows[cursor];
            let detail = take_bottom(&mut body, DETAIL_ROWS);
            self.row_detail(detail, &truncated_cells(cells, &widths));
        }

        let page_rows = usize::from(body.height).max(1);
        let first = cursor - cursor % page_rows;
        for (index, (tone, cells)) in rows.iter().enumerate().skip(first).take(page_rows) {
            let mut style = theme::text(*tone);
            if index == cursor {
                style = style.patch(theme::SELECTED).not_dim();
            }
            let mut row = take_top(&mut body, 1);
            self.button(&mut row, &row_text(cells), style, Hit::Row(index));
        }
        if rows.len() > page_rows {
            self.scroll_position(area, cursor, rows.len());
        }
    }

    fn row_detail(&mut self, area: Rect, cells: &[&str]) {
        if !cells.is_empty() {
            let lines = wrapped("› ", &cells.join(" · "), theme::PLAIN, area.width);
            self.lines(area, lines);
        }
    }

    /// Writes "3/40" on the row below the area, which is its frame's lower edge.
    pub(super) fn scroll_position(&mut self, area: Rect, index: usize, count: usize) {
        let below = Rect {
            y: area.bottom(),
            height: 1,
            ..area
        };
        let mut edge = below.intersection(self.buffer.area);
        let position = format!(" ↑↓ {}/{count} ", index + 1);
        self.label_right(&mut edge, &position, theme::QUIET);
    }
}
