//! Items to tick.

use ratatui::text::Line;

use crate::ui::canvas::{Hit, take_top, wrapped};
use crate::ui::prelude::*;
use crate::ui::theme;

const TICKED: &str = "[✓] ";
const UNTICKED: &str = "[ ] ";

/// The items that the user has ticked.
pub fn ticked(items: &[Text], view: &View<'_>) -> Vec<Text> {
    let rows = view.page_state.ticked.iter();
    rows.filter_map(|row| items.get(*row).cloned()).collect()
}

/// The rows that it takes to show every item.
pub fn height(items: &[Text], width: u16) -> usize {
    items
        .iter()
        .map(|item| wrapped(UNTICKED, item.as_str(), theme::PLAIN, width).len())
        .sum()
}

/// The earliest item from which all down to the cursor's fit.
fn first_visible(items: &[Vec<Line<'_>>], cursor: usize, height: usize) -> usize {
    for first in 0..cursor {
        let needed: usize = items
            .iter()
            .take(cursor + 1)
            .skip(first)
            .map(Vec::len)
            .sum();
        if needed <= height {
            return first;
        }
    }
    cursor
}

impl Canvas<'_> {
    /// The items are wrapped, and the cursor is on one of them.
    pub fn checklist(&mut self, mut area: Rect, items: &[Text], view: &View<'_>) {
        self.drawn.rows = items.len();
        let mut wrapped_items = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let is_ticked = view.page_state.ticked.contains(&index);
            let mark = if is_ticked { TICKED } else { UNTICKED };
            let style = theme::selected_if(index == self.cursor);
            wrapped_items.push(wrapped(mark, item.as_str(), style, area.width));
        }
        let first = first_visible(&wrapped_items, self.cursor, area.height.into());
        for (index, lines) in wrapped_items.into_iter().enumerate().skip(first) {
            let rows = take_top(&mut area, lines.len());
            self.on_click(rows, Hit::Row(index));
            self.lines(rows, lines);
        }
    }
}
