//! Telling a deliberate key from a pasted one, by what the keys that came with it have done.

use std::time::{Duration, Instant};

use super::form::Form;
use super::keyboard::{BurstPlace, Input};
use crate::link::trigger::TriggerKind;

/// A slow line delivers one paste in parts. Parts that are closer together than this belong together.
const PART_GAP: Duration = Duration::from_millis(300);

/// What the keys of the present burst have done so far.
#[derive(Default)]
pub struct Burst {
    /// Keys that went to the page, and not into a form.
    commands: usize,
    /// Whether it has more than one key.
    is_paste: bool,
    last_key_at: Option<Instant>,
    pub submitted_form: bool,
    /// The rest of it is thrown away.
    pub refused: bool,
}

impl Burst {
    /// Pasted text may fill a form that a person has opened, and submit it with its last key.
    /// It may do no more.
    pub fn classify(&mut self, input: &Input, form: Option<&Form>) -> TriggerKind {
        let is_first = matches!(input.place, BurstPlace::Alone | BurstPlace::First);
        if is_first && !self.is_continued_by(input, form) {
            *self = Self::default();
        }
        self.is_paste |= input.place != BurstPlace::Alone;
        self.last_key_at = Some(input.typed_at);
        if form.is_none() {
            self.commands += 1;
        }
        if !self.is_paste {
            return TriggerKind::Deliberate;
        }
        let is_last = matches!(input.place, BurstPlace::Alone | BurstPlace::Last);
        match form {
            Some(form) if is_last && !self.submitted_form => match self.commands {
                0 if !form.is_question() => TriggerKind::Deliberate,
                0 | 1 => TriggerKind::TypedAhead,
                _ => TriggerKind::Pasted,
            },
            _ => TriggerKind::Pasted,
        }
    }

    /// Whether the input may be the next part of a paste that has opened this form, or was refused by it.
    fn is_continued_by(&self, input: &Input, form: Option<&Form>) -> bool {
        let is_soon = self
            .last_key_at
            .is_some_and(|last| input.typed_at.saturating_duration_since(last) < PART_GAP);
        let opened_form = self.is_paste && self.commands > 0 && !self.submitted_form;
        is_soon && form.is_some() && (opened_form || self.refused)
    }
}
