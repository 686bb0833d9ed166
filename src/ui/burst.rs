//! Judging a key by what the keys that came with it have done.

use super::form::Form;
use super::keyboard::BurstPlace;
use crate::link::trigger::TriggerKind;

/// What the keys of the present burst have done so far.
#[derive(Default)]
pub struct Burst {
    /// Keys that went to the page, and not into a form.
    commands: usize,
    pub submitted_form: bool,
    /// The rest of it is thrown away.
    pub refused: bool,
}

impl Burst {
    /// Pasted text may fill a form that a person has opened, and submit it with its last key. It may do no more.
    pub fn judge(&mut self, place: BurstPlace, form: Option<&Form>) -> TriggerKind {
        if matches!(place, BurstPlace::Alone | BurstPlace::First) {
            *self = Self::default();
        }
        self.commands += usize::from(form.is_none());
        match (place, form) {
            (BurstPlace::Alone, _) => TriggerKind::Deliberate,
            (BurstPlace::Last, Some(form)) if !self.submitted_form => match self.commands {
                0 if !form.is_question() => TriggerKind::Deliberate,
                0 | 1 => TriggerKind::TypedAhead,
                _ => TriggerKind::Pasted,
            },
            _ => TriggerKind::Pasted,
        }
    }
}
