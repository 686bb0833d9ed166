//! The open page in its frame, with the tabs on the top edge and the user on the bottom one.

use std::rc::Rc;

use unicode_width::UnicodeWidthStr;

use crate::ui::app::App;
use crate::ui::canvas::{Hit, top_edge};
use crate::ui::prelude::*;
use crate::ui::theme;

impl App {
    pub(super) fn draw_page(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let page = &self.current.page;
        let inside = canvas.frame(area, "");
        let mut top = top_edge(area);
        let bottom = Rect {
            y: area.bottom().saturating_sub(1),
            ..top
        };
        draw_user(view, canvas, bottom);

        let tabs = self.tabs();
        if self.back_stack.is_empty() && tabs.len() > 1 {
            draw_tabs(&tabs, self.tab, view, canvas, top);
        } else {
            let title = format!(" {} ", page.title(view));
            canvas.label(&mut top, &title, theme::STRONG.not_dim());
        }

        let awaits_reply = page.query(view).is_some() && view.page_state.reply.is_none();
        if !awaits_reply {
            page.draw(view, canvas, inside);
        }
    }
}

fn draw_user(view: &View<'_>, canvas: &mut Canvas<'_>, mut row: Rect) {
    let label = match view.user {
        Some(name) => format!(" {name} "),
        None => format!(" {} ", t!("ui.sign_in")),
    };
    let sign_in = Hit::Key(KeyCode::Char('u'));
    canvas.button(&mut row, &label, theme::PLAIN.not_dim(), sign_in);
}

/// Tabs at the left are dropped until the current one fits.
fn draw_tabs(
    tabs: &[Rc<dyn Page>],
    current: usize,
    view: &View<'_>,
    canvas: &mut Canvas<'_>,
    mut row: Rect,
) {
    canvas.label_right(&mut row, " ←→ ", theme::QUIET);
    let titles: Vec<String> = tabs
        .iter()
        .map(|page| format!(" {} ", page.title(view)))
        .collect();
    let first = (0..current)
        .find(|&first| titles[first..=current].concat().width() <= row.width.into())
        .unwrap_or(current);
    for (index, title) in titles.iter().enumerate().skip(first) {
        let style = theme::selected_if(index == current).not_dim();
        canvas.button(&mut row, title, style, Hit::Tab(index));
    }
}
