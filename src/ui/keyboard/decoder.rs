//! Cutting the terminal's bytes into keys, when sequences may come split, broken or unfinished.

use std::mem;
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyCode};

use super::sequences::{self, Parsed};
use super::{BurstPlace, Input};

const ESCAPE: u8 = 0x1b;
const PASTE_END: &[u8] = b"\x1b[201~";
/// The bytes of one key come closer together than this. An escape byte left alone is the Esc key.
const KEY_TIMEOUT: Duration = Duration::from_millis(25);
/// The rest of a sequence, or of a paste, is waited for this long.
const REST_TIMEOUT: Duration = Duration::from_millis(500);
/// For this long after a paste has stalled, keys may still be the rest of it.
const STALLED_PASTE_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_SEQUENCE_BYTES: usize = 32;
/// More than any field holds.
const MAX_PASTE_BYTES: usize = 16 * 1024;

#[derive(Debug, Default, PartialEq)]
enum Mode {
    #[default]
    Keys,
    /// The pending bytes are overdue. Their rest is swallowed, so that it acts as no other key.
    Late,
    /// Esc has been given out, though it may yet prove to have begun a sequence.
    AfterEscape,
    Paste,
}

/// Holds the bytes of a key or a paste until they are whole.
#[derive(Default)]
pub struct Decoder {
    mode: Mode,
    pending: Vec<u8>,
    position: u64,
    /// When the last bytes were typed, and when they were read.
    last_bytes: Option<(Instant, Instant)>,
    /// When a paste was given up on. Nothing once its end has come after all.
    paste_stalled_at: Option<Instant>,
    inputs: Vec<Input>,
}

impl Decoder {
    pub fn push(&mut self, bytes: &[u8], typed_at: Instant, now: Instant) -> Vec<Input> {
        if bytes.is_empty() {
            return Vec::new();
        }
        if self.mode == Mode::AfterEscape {
            self.mode = Mode::Keys;
            if let [b'[', _, ..] = bytes {
                self.mode = Mode::Late;
                self.pending.push(ESCAPE);
            }
        } else if self.is_escape_pending() && !matches!(bytes, [b'[' | b'O', ..]) {
            // Alt and its key come in one read, so this was Esc.
            self.emit_escapes();
        }
        self.last_bytes = Some((typed_at, now));
        for &byte in bytes {
            if self.mode == Mode::Paste {
                self.push_pasted(byte);
            } else {
                self.push_typed(byte);
            }
        }
        mem::take(&mut self.inputs)
    }

    fn is_escape_pending(&self) -> bool {
        self.mode == Mode::Keys && matches!(self.pending[..], [ESCAPE] | [ESCAPE, ESCAPE])
    }

    fn emit(&mut self, event: Event) {
        let Some((typed_at, read_at)) = self.last_bytes else {
            return;
        };
        let may_be_pasted = self
            .paste_stalled_at
            .is_some_and(|stalled_at| read_at < stalled_at + STALLED_PASTE_TIMEOUT);
        let place = if may_be_pasted {
            BurstPlace::Middle
        } else {
            BurstPlace::Alone
        };
        self.inputs.push(Input {
            event,
            typed_at,
            position: self.position,
            place,
        });
    }

    fn emit_escapes(&mut self) {
        for _ in mem::take(&mut self.pending) {
            self.emit(Event::Key(KeyCode::Esc.into()));
        }
    }

    /// Whether the byte can be no part of what is pending, and so begins a key of its own.
    fn interrupts(&self, byte: u8) -> bool {
        match self.pending[..] {
            [] => false,
            [ESCAPE] => byte == b' ',
            [ESCAPE, ESCAPE] => !matches!(byte, b'[' | b'O'),
            // A click in the old form begins with a space.
            [ESCAPE, b'[', b'M'] => byte < b' ',
            [ESCAPE, ..] => byte <= b' ' || self.pending.len() >= MAX_SEQUENCE_BYTES,
            _ => byte.is_ascii(),
        }
    }

    fn push_typed(&mut self, byte: u8) {
        if self.interrupts(byte) {
            if self.is_escape_pending() {
                self.emit_escapes();
            }
            self.drop_pending();
        }
        self.position += 1;
        self.pending.push(byte);
        match sequences::parse(&self.pending) {
            Parsed::Incomplete => {}
            Parsed::Event(event) if self.mode != Mode::Late => {
                self.emit(event);
                self.begin(Mode::Keys);
            }
            Parsed::PasteStart => self.begin(Mode::Paste),
            Parsed::PasteEnd => {
                self.paste_stalled_at = None;
                self.drop_pending();
            }
            Parsed::Event(_) | Parsed::Ignored => self.drop_pending(),
        }
    }

    fn begin(&mut self, mode: Mode) {
        self.pending.clear();
        self.mode = mode;
    }

    /// A Space is never dropped with the rest, because it may be a stop.
    fn drop_pending(&mut self) {
        if self.mode != Mode::Paste && self.pending.contains(&b' ') {
            self.emit(Event::Key(KeyCode::Char(' ').into()));
        }
        self.begin(Mode::Keys);
    }

    fn push_pasted(&mut self, byte: u8) {
        self.position += 1;
        self.pending.push(byte);
        if let Some(text) = self.pending.strip_suffix(PASTE_END) {
            self.emit(Event::Paste(String::from_utf8_lossy(text).into_owned()));
            self.drop_pending();
        } else if self.pending.len() > MAX_PASTE_BYTES + PASTE_END.len() {
            self.pending.remove(MAX_PASTE_BYTES);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let (_, read_at) = self.last_bytes?;
        match self.mode {
            Mode::Keys if self.pending.is_empty() => None,
            Mode::Keys => Some(read_at + KEY_TIMEOUT),
            Mode::Late | Mode::AfterEscape | Mode::Paste => Some(read_at + REST_TIMEOUT),
        }
    }

    /// Gives up waiting for more bytes, if their time is over. An unfinished paste is dropped.
    pub fn expire(&mut self, now: Instant) -> Vec<Input> {
        while self.deadline().is_some_and(|deadline| deadline <= now) {
            if self.is_escape_pending() {
                self.emit_escapes();
                self.mode = Mode::AfterEscape;
            } else if self.mode == Mode::Keys {
                self.mode = Mode::Late;
            } else {
                if self.mode == Mode::Paste {
                    self.paste_stalled_at = Some(now);
                }
                self.drop_pending();
            }
        }
        mem::take(&mut self.inputs)
    }
}
