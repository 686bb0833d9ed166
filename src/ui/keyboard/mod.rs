//! From the terminal's bytes to stops and keys.
//!
//! crossterm's own reader is not used: it hides the bytes, and its parser can swallow a stop key.

mod bursts;
mod decoder;
mod sequences;
mod stop_keys;
#[cfg(test)]
mod tests;

use std::io;
use std::time::Instant;

use crossterm::event::Event;

use self::bursts::Bursts;
pub use self::bursts::{BurstPlace, line_feed};
use self::decoder::Decoder;
pub use self::stop_keys::Focus;
use self::stop_keys::StopKeys;
use crate::base::platform::stdio::{Chunk, TimedInput};

/// A key, a click or a bracketed paste.
#[derive(Debug, Clone, PartialEq)]
pub struct Input {
    pub event: Event,
    pub typed_at: Instant,
    /// How many bytes had been decoded when it was complete.
    pub position: u64,
    pub place: BurstPlace,
}

/// Whoever the keyboard works for. None of these may wait.
pub trait Receiver {
    fn stop(&mut self);
    fn input(&mut self, input: Input);
    fn focus(&self) -> Focus;
}

/// It does no I/O: bytes and the time go in, and calls to a [`Receiver`] come out.
#[derive(Default)]
struct Keyboard {
    stop_keys: StopKeys,
    decoder: Decoder,
    bursts: Bursts,
}

impl Keyboard {
    fn feed(&mut self, chunk: &Chunk, now: Instant, receiver: &mut impl Receiver) {
        let scan = self.stop_keys.scan(&chunk.bytes, receiver.focus(), now);
        if scan.stop {
            receiver.stop();
        }
        let inputs = self.decoder.push(&scan.remaining, chunk.typed_at, now);
        for input in self.bursts.push(inputs, now) {
            receiver.input(input);
        }
    }

    fn next_deadline(&self) -> Option<Instant> {
        [
            self.stop_keys.deadline(),
            self.decoder.deadline(),
            self.bursts.deadline(),
        ]
        .into_iter()
        .flatten()
        .min()
    }

    /// Settles whatever has waited long enough for more bytes.
    fn tick(&mut self, now: Instant, receiver: &mut impl Receiver) {
        if self.stop_keys.is_stop_overdue(receiver.focus(), now) {
            receiver.stop();
        }
        for input in self.bursts.push(self.decoder.expire(now), now) {
            receiver.input(input);
        }
    }
}

/// Reads until the terminal is closed, and tells how that showed.
pub fn read_until_closed(receiver: &mut impl Receiver) -> io::Error {
    let mut stdin = TimedInput::new();
    let mut keyboard = Keyboard::default();
    loop {
        match stdin.read(keyboard.next_deadline()) {
            Ok(Some(chunk)) => keyboard.feed(&chunk, Instant::now(), receiver),
            Ok(None) => {}
            Err(error) => return error,
        }
        keyboard.tick(Instant::now(), receiver);
    }
}
