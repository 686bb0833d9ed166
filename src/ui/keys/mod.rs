//! From a key or a click to its action.

mod commands;

use crossterm::event::{Event, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

pub use self::commands::most_urgent_fault;
use self::commands::quit;
use super::app::App;
use super::canvas::Hit;
use super::keyboard::{BurstPlace, Input, line_feed};
use super::prelude::*;
use crate::link::trigger::Trigger;

/// How far PgUp and PgDn move the cursor.
pub const PAGE_ROWS: usize = 10;

/// A key as the footer shows it.
pub fn name(key: KeyCode) -> String {
    match key {
        KeyCode::Char(' ') => t!("key.space"),
        KeyCode::Left => "←".into(),
        KeyCode::Right => "→".into(),
        KeyCode::Up => "↑".into(),
        KeyCode::Down => "↓".into(),
        KeyCode::PageUp => "PgUp".into(),
        KeyCode::PageDown => "PgDn".into(),
        other => other.to_string(),
    }
}

/// Whether Alt, Ctrl or Shift makes it another key. Such keys belong to the desktop, and are no commands.
pub fn is_chord(key: KeyEvent) -> bool {
    match key.code {
        KeyCode::Char(_) | KeyCode::BackTab => !(key.modifiers - KeyModifiers::SHIFT).is_empty(),
        _ => !key.modifiers.is_empty(),
    }
}

/// Ctrl-C.
pub fn is_quit_chord(key: KeyEvent) -> bool {
    key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL)
}

pub fn is_click(mouse: MouseEvent) -> bool {
    mouse.kind == MouseEventKind::Down(MouseButton::Left)
}

impl App {
    pub(super) fn handle_input(&mut self, input: &Input) {
        self.handled = self.handled.max(input.position);
        if self.hold_input(input) {
            return;
        }
        self.trigger = Trigger {
            at: input.typed_at,
            kind: self.burst.classify(input, self.forms.last()),
        };
        if self.skips_pasted_lines(input) {
            return;
        }
        match &input.event {
            Event::Key(key) => self.handle_key(*key),
            Event::Paste(text) => {
                if let Some(form) = self.forms.last_mut() {
                    form.paste(text);
                }
            }
            Event::Mouse(mouse) => match mouse.kind {
                _ if is_click(*mouse) => self.handle_click(Position::new(mouse.column, mouse.row)),
                // The wheel only scrolls: as an arrow key it could jog a machine.
                MouseEventKind::ScrollDown => self.move_cursor(KeyCode::Down),
                MouseEventKind::ScrollUp => self.move_cursor(KeyCode::Up),
                _ => {}
            },
            _ => {}
        }
    }

    /// Lines that are pasted as keys into a field for one line must neither be sent nor run together.
    fn skips_pasted_lines(&mut self, input: &Input) -> bool {
        let is_typing = self.is_typing();
        let Some(form) = self.forms.last_mut().filter(|form| form.takes_one_line()) else {
            return false;
        };
        let Event::Key(key) = input.event else {
            return false;
        };
        // A stop and Esc always work.
        if key.code == KeyCode::Esc || (key.code == KeyCode::Char(' ') && !is_typing) {
            return false;
        }
        let ends_line = key == KeyCode::Enter.into() || key == line_feed();
        let more_follows = matches!(input.place, BurstPlace::First | BurstPlace::Middle);
        let is_second_line = form.has_whole_line() && input.place != BurstPlace::Alone;
        if (ends_line && more_follows) || is_second_line {
            form.refuse_lines();
            self.burst.refused = true;
        } else if key == line_feed() && !self.burst.refused {
            form.paste("\n");
            return true;
        }
        self.burst.refused
    }

    fn handle_click(&mut self, position: Position) {
        match self.drawn.hit_at(position) {
            Some(Hit::Key(key)) => self.handle_key(key.into()),
            Some(Hit::Row(row)) if row == self.current.state.cursor => {
                self.handle_key(KeyCode::Enter.into())
            }
            Some(Hit::Row(row)) => self.current.state.cursor = row,
            Some(Hit::Tab(tab)) => self.show_screen(self.screen, tab),
            Some(Hit::Field(field)) => {
                if let Some(form) = self.forms.last_mut() {
                    form.focus(field);
                }
            }
            Some(Hit::Machine(machine)) => self.perform(Action::Select(machine)),
            None => {}
        }
    }

    /// A form that has been sent takes no text, and may have set a machine going: Space stops again.
    pub fn is_typing(&self) -> bool {
        !self.is_form_closing() && self.forms.last().is_some_and(Form::is_typing)
    }

    fn handle_key(&mut self, key: KeyEvent) {
        self.last_key_at = self.links.clock.ticks();
        self.notice = None;
        match key.code {
            KeyCode::F(12) => self.perform(Action::Stop),
            KeyCode::Char(' ') if !self.is_typing() => self.perform(Action::Stop),
            _ if is_quit_chord(key) => {
                self.forms.clear();
                self.perform(quit(&self.view()));
            }
            KeyCode::Esc if !self.forms.is_empty() => {
                self.forms.pop();
            }
            _ if !self.forms.is_empty() => {
                if self
                    .forms
                    .last_mut()
                    .is_some_and(|form| form.handle_key(key))
                {
                    self.submit_form();
                }
            }
            _ if is_chord(key) => {}
            code => self.run_command(code),
        }
    }

    fn run_command(&mut self, key: KeyCode) {
        let mut commands = self.commands().into_iter().chain(self.alarm_commands());
        match commands.find(|command| command.key == key) {
            Some(command) => self.perform(command.action),
            None => self.move_cursor(key),
        }
    }

    fn move_cursor(&mut self, key: KeyCode) {
        let last = self.drawn.rows.saturating_sub(1);
        let cursor = self.current.state.cursor.min(last);
        let has_tabs = self.back_stack.is_empty();
        let wanted = match key {
            KeyCode::Right if has_tabs => return self.show_screen(self.screen, self.tab + 1),
            KeyCode::Left if has_tabs => {
                let previous = self.tab + self.tabs().len() - 1;
                return self.show_screen(self.screen, previous);
            }
            KeyCode::Up => cursor.saturating_sub(1),
            KeyCode::Down => cursor + 1,
            KeyCode::PageUp => cursor.saturating_sub(PAGE_ROWS),
            KeyCode::PageDown => cursor + PAGE_ROWS,
            KeyCode::Home => 0,
            KeyCode::End => last,
            _ => cursor,
        };
        self.current.state.cursor = wanted.min(last);
    }
}
