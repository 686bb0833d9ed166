//! The saw's cut list as a table, on the screen and in exports.

use crate::base::input::figure;
use crate::documents::exports::exported;
use crate::documents::lists::Listed;
use crate::documents::{RenderContext, Tone};
use crate::records::machines::cut_list::Piece;

impl Listed for Piece {
    fn headings() -> Vec<String> {
        vec!["mm".into(), t!("saw.cut"), t!("field.name")]
    }

    fn cells(&self, _: RenderContext<'_>) -> Vec<String> {
        let tick = if self.left() == 0 { " ✓" } else { "" };
        vec![
            figure(self.length.0),
            format!("{} / {}{tick}", self.done, self.quantity),
            self.name.clone(),
        ]
    }

    fn tone(&self, _: RenderContext<'_>) -> Tone {
        if self.left() == 0 {
            Tone::Quiet
        } else {
            Tone::Plain
        }
    }
}

exported!(Piece, "cut-list", |piece, _| {
    length_mm: piece.length,
    quantity: piece.quantity,
    done: piece.done,
    name: &piece.name,
});
