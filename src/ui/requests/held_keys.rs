//! Keys that are pressed between the next step's first frame and the reply to the last step.
//!
//! The station publishes a step before it replies. A key that is pressed at the new step is meant for it,
//! and waits for the reply. One that is pressed at the old step is a doubled key, and does nothing.

use std::rc::Rc;

use crossterm::event::Event;
use ratatui::layout::Position;

use crate::ui::app::App;
use crate::ui::canvas::Hit;
use crate::ui::keyboard::Input;
use crate::ui::keys::{is_click, is_quit_chord};
use crate::ui::prelude::*;

impl App {
    /// Called for each frame, because what counts is what the operator has seen.
    pub fn hold_keys_if_step_changed(&mut self) {
        let step_counter = self.current.page.step_counter(&self.view());
        if let Some(pending) = &mut self.pending
            && Rc::ptr_eq(&pending.page, &self.current.page)
            && pending.step_counter != step_counter
        {
            pending.held_keys.get_or_insert_default();
        }
    }

    pub fn is_holding_keys(&self) -> bool {
        self.pending
            .as_ref()
            .is_some_and(|pending| pending.held_keys.is_some())
    }

    /// Whether the input has been kept for after the reply.
    pub fn hold_input(&mut self, input: &Input) -> bool {
        if self.has_unanswered_form() {
            return false;
        }
        let Some(pending) = &mut self.pending else {
            return false;
        };
        let Some(held_keys) = &mut pending.held_keys else {
            return false;
        };
        let mut input = input.clone();
        // A click is kept as the key that it hit, since something else may lie there later.
        if let Event::Mouse(mouse) = input.event
            && is_click(mouse)
            && let Some(Hit::Key(key)) = self.drawn.hit_at(Position::new(mouse.column, mouse.row))
        {
            input.event = Event::Key(key.into());
        }
        let can_wait = match input.event {
            Event::Key(key) => {
                let is_stop = matches!(key.code, KeyCode::F(12) | KeyCode::Char(' '));
                !is_stop && !is_quit_chord(key)
            }
            Event::Paste(_) => true,
            _ => false,
        };
        if can_wait {
            held_keys.push(input);
        }
        can_wait
    }

    /// Nothing that was pressed before a stop may act after it.
    pub fn drop_held_keys(&mut self) {
        if let Some(pending) = &mut self.pending
            && let Some(held_keys) = &mut pending.held_keys
        {
            held_keys.clear();
        }
    }

    pub(super) fn replay_held_keys(&mut self, held_keys: Vec<Input>) {
        for input in held_keys {
            // A question must be seen before it is answered.
            if self.forms.last().is_some_and(Form::is_question) {
                break;
            }
            self.handle_input(&input);
        }
    }
}
