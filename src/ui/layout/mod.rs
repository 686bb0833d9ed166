//! Drawing a whole frame: the header, the alarms, the page with any form over it, and the footer.

mod alarms;
mod header;
mod page_frame;

use std::time::Duration;

use ratatui::buffer::Buffer;

use super::app::App;
use super::canvas::{Note, take_bottom, take_top, wrapped};
use super::prelude::*;
use super::theme::{self, Capabilities};
use super::widgets::bars::KeyHint;

const MIN_WIDTH: u16 = 40;
const MIN_HEIGHT: u16 = 12;
const MAX_NOTICE_ROWS: usize = 4;
/// A wait shorter than this is not worth a word.
const NOTICEABLE_WAIT: Duration = Duration::from_millis(500);

/// What has the keys, and so what lies over the page.
#[derive(Clone, Copy)]
enum Overlay<'a> {
    None,
    Form(&'a Form),
    /// A question has been answered. It is not drawn, but it comes back if its request is refused.
    AwaitingReply,
}

impl App {
    pub fn draw(&mut self, buffer: &mut Buffer, capabilities: Capabilities) {
        self.hold_keys_if_step_changed();
        let area = buffer.area;
        let mut canvas = Canvas::new(buffer, capabilities, self.current.state.cursor);
        let view = self.view();
        if area.width < MIN_WIDTH || area.height < MIN_HEIGHT {
            draw_too_small(&view, &mut canvas, area);
        } else {
            self.draw_screen(&view, &mut canvas, area);
        }
        self.drawn = canvas.finish();
    }

    fn draw_screen(&self, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
        header::draw_screens(self.screen, view, canvas, take_top(&mut area, 1));
        header::draw_machines(view, canvas, take_top(&mut area, 1));
        alarms::draw_bar(&self.alarm_commands(), view, canvas, take_top(&mut area, 1));
        for views in view.machine_views {
            views.draw_alerts(view, canvas, &mut area);
        }
        alarms::draw_banners(view, canvas, &mut area);

        let overlay = self.overlay();
        let hits_before_footer = canvas.drawn.hits.len();
        canvas.footer(&mut area, self.key_hints(overlay));
        let footer_hits = canvas.drawn.hits.split_off(hits_before_footer);

        self.draw_notice(canvas, &mut area);
        self.draw_page(view, canvas, area);
        match overlay {
            Overlay::None => {}
            Overlay::AwaitingReply => disable_page(canvas, area),
            Overlay::Form(form) => {
                disable_page(canvas, area);
                form.draw(canvas, area);
            }
        }
        // The footer can be clicked even while a form is open.
        canvas.drawn.hits.extend(footer_hits);
    }

    fn overlay(&self) -> Overlay<'_> {
        match self.forms.last() {
            None => Overlay::None,
            Some(form) if self.has_unanswered_form() => Overlay::Form(form),
            Some(_) if self.is_holding_keys() => Overlay::None,
            Some(form) if form.is_question() && self.is_form_closing() => Overlay::AwaitingReply,
            Some(form) => Overlay::Form(form),
        }
    }

    fn key_hints(&self, overlay: Overlay<'_>) -> Vec<KeyHint> {
        // In a form, Space may be text.
        let stop = KeyHint::new(KeyCode::F(12), t!("key.stop"));
        match overlay {
            Overlay::None => self
                .commands()
                .into_iter()
                .filter(|command| !command.label.is_empty())
                .map(|command| KeyHint::new(command.key, command.label))
                .collect(),
            Overlay::AwaitingReply => vec![stop],
            Overlay::Form(form) => {
                let mut hints = vec![stop];
                hints.extend(form.key_hints());
                hints
            }
        }
    }

    fn draw_notice(&self, canvas: &mut Canvas<'_>, area: &mut Rect) {
        let (tone, words) = self.notice_line();
        let lines = wrapped(" ", &words, theme::text(tone), area.width);
        let rows = take_bottom(area, lines.len().min(MAX_NOTICE_ROWS));
        canvas.lines(rows, lines);
    }

    fn notice_line(&self) -> Note {
        if let Some(notice) = &self.notice {
            return (notice.tone, notice.text.to_string());
        }
        if let Some(pending) = &self.pending
            && self.links.clock.ticks().saturating_sub(pending.since) > NOTICEABLE_WAIT
        {
            return (Tone::Warning, t!("ui.waiting"));
        }
        if self.is_bell_ringing() && self.forms.is_empty() {
            return (Tone::Quiet, t!("ui.bell"));
        }
        (Tone::Plain, String::new())
    }
}

/// The alarm is shown at any size.
fn draw_too_small(view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    canvas.paragraph(&mut area, Tone::Plain, t!("ui.too_small"));
    let (tone, words) = alarms::summary(view);
    canvas.paragraph(&mut area, tone, words);
}

/// Dims the page, and lets nothing that has been drawn so far be clicked.
fn disable_page(canvas: &mut Canvas<'_>, area: Rect) {
    canvas.drawn.hits.clear();
    canvas.buffer.set_style(area, theme::QUIET);
}
