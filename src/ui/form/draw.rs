//! Drawing a form over the page.

use ratatui::layout::Position;
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::field::Entry;
use crate::ui::canvas::{Hit, Note, padded, paragraphs, take_top};
use crate::ui::prelude::*;
use crate::ui::theme;

const MAX_WIDTH: u16 = 76;
/// The frame and a space on either side.
const SIDE_COLUMNS: u16 = 4;
const FRAME_ROWS: usize = 2;

impl Form {
    pub fn draw(&self, canvas: &mut Canvas<'_>, area: Rect) {
        let width = area.width.min(MAX_WIDTH);
        let room = width.saturating_sub(SIDE_COLUMNS);
        let intro = paragraphs(self.intro.iter().cloned(), room);
        let notes = paragraphs(self.notes(), room);
        // Room for the longest hint is kept, so that the form does not jump as the focus moves.
        let hint_rows = self
            .widest(|field| &field.hint)
            .div_ceil(usize::from(room).max(1));
        let height = intro.len() + self.fields.len() + notes.len().max(hint_rows) + FRAME_ROWS;
        let outside = area.centered(Length(width), Length(height as u16));
        Clear.render(outside, canvas.buffer);
        let mut inside = canvas.frame(outside, &self.title);
        canvas.put(&mut inside, intro);

        let label_width = self.widest(|field| &field.label).min(usize::from(room) / 2) + 1;
        let visible = usize::from(inside.height)
            .saturating_sub(notes.len())
            .max(1);
        let first = (self.focus + 1).saturating_sub(visible);
        for index in (first..self.fields.len()).take(visible) {
            self.draw_field(index, label_width, canvas, take_top(&mut inside, 1));
        }
        canvas.put(&mut inside, notes);
    }

    fn widest(&self, text: impl Fn(&Field) -> &String) -> usize {
        self.fields
            .iter()
            .map(|field| text(field).width())
            .max()
            .unwrap_or(0)
    }

    /// What stands under the fields: the error, and the hint of the field in focus.
    fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        if let Some(error) = &self.error {
            notes.push((Tone::Alarm, error.to_string()));
        }
        if let Some(field) = self.fields.get(self.focus)
            && !field.hint.is_empty()
        {
            notes.push((Tone::Quiet, field.hint.clone()));
        }
        notes
    }

    fn draw_field(&self, index: usize, label_width: usize, canvas: &mut Canvas<'_>, mut row: Rect) {
        let field = &self.fields[index];
        let has_focus = index == self.focus;
        let label_style = if has_focus {
            theme::STRONG
        } else {
            theme::QUIET
        };
        let label = padded(&field.label, label_width);
        canvas.button(&mut row, &label, label_style, Hit::Field(index));

        let text = match &field.entry {
            Entry::Choice { .. } => format!("‹ {} ›", field.text()),
            Entry::Text(input) | Entry::Secret(input) => {
                let scroll = input.visual_scroll(usize::from(row.width).saturating_sub(1));
                if has_focus {
                    let column = input.visual_cursor().saturating_sub(scroll) as u16;
                    canvas.drawn.caret = Some(Position::new(row.x + column, row.y));
                }
                let masked = |letter: char| if field.is_secret() { '*' } else { letter };
                input.value().chars().skip(scroll).map(masked).collect()
            }
        };
        let hit = if has_focus && field.is_choice() {
            Hit::Key(KeyCode::Right)
        } else {
            Hit::Field(index)
        };
        let style = theme::selected_if(has_focus);
        let text = padded(&text, row.width.into());
        canvas.button(&mut row, &text, style, hit);
    }
}
