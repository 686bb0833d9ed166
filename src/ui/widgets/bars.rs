//! Rows that run across the whole screen: banners, and the footer of key hints.

use unicode_width::UnicodeWidthStr;

use crate::ui::canvas::{Hit, take_bottom, take_left, take_top, wrapped};
use crate::ui::prelude::*;
use crate::ui::{keys, theme};

const MAX_BANNER_ROWS: usize = 2;
/// The columns between two hints, beyond the space that each begins with.
const HINT_GAP: usize = 1;

/// A key and what it does, as the footer shows them.
pub struct KeyHint {
    key: KeyCode,
    label: String,
}

impl KeyHint {
    pub fn new(key: KeyCode, label: impl Into<String>) -> Self {
        Self {
            key,
            label: label.into(),
        }
    }

    /// The key and the label each have a space before them.
    fn width(&self) -> usize {
        keys::name(self.key).width() + self.label.width() + 2
    }
}

fn wrap_hints(hints: Vec<KeyHint>, width: usize) -> Vec<Vec<KeyHint>> {
    let mut rows: Vec<Vec<KeyHint>> = Vec::new();
    let mut used = 0;
    for hint in hints {
        used += HINT_GAP + hint.width();
        match rows.last_mut() {
            Some(row) if used <= width => row.push(hint),
            _ => {
                used = hint.width();
                rows.push(vec![hint]);
            }
        }
    }
    rows
}

impl Canvas<'_> {
    /// Takes its rows off the top of the area.
    pub fn banner(&mut self, area: &mut Rect, tone: Tone, words: &str) {
        let style = theme::bar(tone);
        let lines = wrapped(" ", words, style, area.width);
        let rows = take_top(area, lines.len().min(MAX_BANNER_ROWS));
        self.buffer.set_style(rows, style);
        self.lines(rows, lines);
    }

    /// Takes its rows off the bottom of the area.
    pub fn footer(&mut self, area: &mut Rect, hints: Vec<KeyHint>) {
        let hint_rows = wrap_hints(hints, area.width.into());
        let footer = take_bottom(area, hint_rows.len());
        for (mut row, hints) in footer.rows().zip(hint_rows) {
            for KeyHint { key, label } in hints {
                let name = format!(" {}", keys::name(key));
                self.button(&mut row, &name, theme::STRONG, Hit::Key(key));
                self.button(&mut row, &format!(" {label}"), theme::PLAIN, Hit::Key(key));
                take_left(&mut row, HINT_GAP);
            }
        }
    }
}
