//! Finding F12 and Space in the raw bytes, whatever surrounds them and however they are split.

use std::mem;
use std::time::{Duration, Instant};

const ESCAPE: u8 = 0x1b;
const BACKSPACE: u8 = 0x08;
const F12_NUMBER: u32 = 24;
const PASTE_START_NUMBER: u32 = 200;
/// How long the screen's thread has to take an ambiguous Space itself.
const AMBIGUOUS_SPACE_TIMEOUT: Duration = Duration::from_millis(50);

/// What the screen's thread last said of itself.
#[derive(Debug, Clone, Copy, Default)]
pub struct Focus {
    /// The position of the last input that it has handled.
    pub handled: u64,
    pub in_text_field: bool,
}

/// An escape byte begins a sequence afresh in every state, so nothing before F12 can hide it.
#[derive(Debug, Clone, Copy, Default)]
enum State {
    #[default]
    Text,
    Escape,
    FirstNumber(u32),
    /// Reading the modifiers that follow this number.
    Modifiers(u32),
}

/// What one read held.
pub struct Scan {
    pub stop: bool,
    /// The bytes to decode: all but the Spaces that were taken as stops.
    pub remaining: Vec<u8>,
}

/// The search for stop keys, which goes on from one read to the next.
#[derive(Default)]
pub struct StopKeys {
    state: State,
    position: u64,
    /// The position of the last key that may open a text field, or that a Space may be part of.
    last_opener: u64,
    /// The position of the last key that may leave a text field.
    last_closer: u64,
    /// What `last_closer` was before the last escape byte, which may prove to begin a paste.
    closer_before_escape: u64,
    /// Nothing in a bracketed paste leaves a field. The next escape byte ends it.
    in_paste: bool,
    /// Spaces that may be text, depending on keys that the screen's thread has yet to handle.
    ambiguous: Option<AmbiguousSpaces>,
}

#[derive(Clone, Copy)]
struct AmbiguousSpaces {
    deadline: Instant,
    last_space: u64,
    last_closer: u64,
}

impl StopKeys {
    pub fn scan(&mut self, bytes: &[u8], focus: Focus, now: Instant) -> Scan {
        let mut scan = Scan {
            stop: false,
            remaining: Vec::with_capacity(bytes.len()),
        };
        for &byte in bytes {
            if byte == b' ' && !focus.in_text_field && self.last_opener <= focus.handled {
                self.state = State::Text;
                scan.stop = true;
                continue;
            }
            self.position += 1;
            scan.remaining.push(byte);
            if byte == b' ' {
                self.track_space(focus, now);
            }
            scan.stop |= self.completes_f12(byte);
        }
        scan
    }

    fn track_space(&mut self, focus: Focus, now: Instant) {
        if focus.in_text_field && self.last_closer <= focus.handled {
            return;
        }
        let earlier = self
            .ambiguous
            .filter(|spaces| spaces.last_space > focus.handled);
        self.ambiguous = Some(AmbiguousSpaces {
            deadline: earlier.map_or(now + AMBIGUOUS_SPACE_TIMEOUT, |spaces| spaces.deadline),
            last_space: self.position,
            last_closer: self.last_closer,
        });
    }

    fn completes_f12(&mut self, byte: u8) -> bool {
        let state = mem::take(&mut self.state);
        if byte == ESCAPE {
            self.closer_before_escape = self.last_closer;
            self.in_paste = false;
        }
        if byte < b' ' && byte != BACKSPACE && !self.in_paste {
            self.last_closer = self.position;
        }
        match (state, byte) {
            (_, ESCAPE) => self.state = State::Escape,
            (State::Escape, b'[' | b'O') => self.state = State::FirstNumber(0),
            (State::FirstNumber(number), b'0'..=b'9') => {
                let number = number
                    .saturating_mul(10)
                    .saturating_add(u32::from(byte - b'0'));
                self.state = State::FirstNumber(number);
            }
            (State::FirstNumber(number) | State::Modifiers(number), b'0'..=b';') => {
                self.state = State::Modifiers(number);
            }
            // rxvt marks Shift and Ctrl by the last byte.
            (
                State::FirstNumber(F12_NUMBER) | State::Modifiers(F12_NUMBER),
                b'~' | b'$' | b'^' | b'@',
            ) => {
                return true;
            }
            (State::FirstNumber(PASTE_START_NUMBER), b'~') => {
                self.in_paste = true;
                self.last_closer = self.closer_before_escape;
                self.last_opener = self.position;
            }
            // The keys that jog open no text field, so a Space after them waits for nothing.
            (State::FirstNumber(0), b'A'..=b'D') | (State::FirstNumber(5 | 6), b'~') => {}
            _ => self.last_opener = self.position,
        }
        false
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.ambiguous.map(|spaces| spaces.deadline)
    }

    /// Whether an ambiguous Space must now count as a stop, because nothing has shown it to be text.
    pub fn is_stop_overdue(&mut self, focus: Focus, now: Instant) -> bool {
        let Some(spaces) = self.ambiguous.take_if(|spaces| spaces.deadline <= now) else {
            return false;
        };
        let was_handled = focus.handled >= spaces.last_space;
        let is_text = focus.in_text_field && spaces.last_closer <= focus.handled;
        !was_handled && !is_text
    }
}
