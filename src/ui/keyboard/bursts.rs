//! Marking keys that came faster than a person types. Some terminals paste text as if it were keys.

use std::mem;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::Input;

/// Keys that are closer together than this are one burst.
const GAP: Duration = Duration::from_millis(20);
/// A burst that goes on is handed over in parts, so that the screen keeps up.
const MAX_HELD: usize = 256;

/// Where a key stands among those that came with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum BurstPlace {
    Alone,
    First,
    Middle,
    Last,
}

/// Holds text keys back until it is clear whether more come with them.
#[derive(Default)]
pub struct Bursts {
    held: Vec<Input>,
    /// Whether the beginning of this burst has been handed over already.
    continues: bool,
    deadline: Option<Instant>,
}

pub fn line_feed() -> KeyEvent {
    KeyEvent::new(KeyCode::Char('j'), KeyModifiers::CONTROL)
}

fn is_text(input: &Input) -> bool {
    let code = input.event.as_key_event().map(|key| key.code);
    matches!(code, Some(KeyCode::Char(_) | KeyCode::Enter | KeyCode::Tab))
}

/// Digits choose the screen, which should be quick, and can start nothing.
fn is_digit(input: &Input) -> bool {
    let code = input.event.as_key_event().map(|key| key.code);
    matches!(code, Some(KeyCode::Char('0'..='9')))
}

impl Bursts {
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Gives the inputs whose place is known by now. Arrows and clicks with no text around wait for nothing.
    pub fn push(&mut self, inputs: Vec<Input>, now: Instant) -> Vec<Input> {
        if inputs.is_empty() {
            let is_over = self.deadline.take_if(|deadline| *deadline <= now).is_some();
            return if is_over { self.finish() } else { Vec::new() };
        }
        let is_idle = self.deadline.is_none();
        if is_idle && !inputs.iter().any(is_text) {
            return inputs;
        }
        self.deadline = Some(now + GAP);
        for input in inputs {
            self.hold(input);
        }
        if is_idle && matches!(&self.held[..], [only] if is_digit(only)) {
            self.release(1)
        } else if self.held.len() > MAX_HELD {
            self.release(self.held.len() - 1)
        } else {
            Vec::new()
        }
    }

    /// CR LF is one Enter.
    fn hold(&mut self, input: Input) {
        let after_enter = self
            .held
            .last_mut()
            .filter(|last| last.event == Event::Key(KeyCode::Enter.into()));
        match after_enter {
            Some(enter) if input.event == Event::Key(line_feed()) => {
                enter.position = input.position
            }
            _ => self.held.push(input),
        }
    }

    fn release(&mut self, count: usize) -> Vec<Input> {
        let mut inputs: Vec<Input> = self.held.drain(..count).collect();
        for input in &mut inputs {
            input.place = if self.continues || input.place == BurstPlace::Middle {
                BurstPlace::Middle
            } else {
                BurstPlace::First
            };
            self.continues = true;
        }
        inputs
    }

    fn finish(&mut self) -> Vec<Input> {
        // A held key repeats, and a slow line delivers its repeats together.
        let is_one_key = self
            .held
            .windows(2)
            .all(|pair| pair[0].event == pair[1].event);
        if is_one_key && !self.continues {
            return mem::take(&mut self.held);
        }
        let is_marked = self
            .held
            .last()
            .is_some_and(|last| last.place == BurstPlace::Middle);
        let mut inputs = self.release(self.held.len());
        // What the decoder has marked as part of a paste stays so.
        if !is_marked && let Some(last) = inputs.last_mut() {
            last.place = BurstPlace::Last;
        }
        self.continues = false;
        inputs
    }
}
