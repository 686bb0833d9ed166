//! The lines that the controller has not answered yet. Their bytes are what its receive buffer may hold.

use std::collections::VecDeque;

use super::command::ManualLine;
use crate::link::orders::Reply;

/// One less than the buffer, which overflows in silence.
const ROOM_BYTES: usize = 127;

#[derive(Debug)]
pub enum Origin {
    /// Our own `$$`.
    Settings,
    /// Our own `$G`, before a job.
    Modes,
    Jog,
    Homing,
    Manual(ManualLine, Reply),
    Approach,
    Program(usize),
}

#[derive(Debug, Default)]
pub struct UnackedLines {
    lines: VecDeque<(Origin, usize)>,
    bytes: usize,
    /// What is waiting to be written to the port.
    pub output: Vec<u8>,
}

impl UnackedLines {
    pub fn has_room(&self, code: &str) -> bool {
        self.bytes + code.len() < ROOM_BYTES
    }

    /// A line feed alone, because CR LF would earn two answers.
    pub fn send(&mut self, code: &str, origin: Origin) {
        self.output.extend(code.bytes().chain([b'\n']));
        self.bytes += code.len() + 1;
        self.lines.push_back((origin, code.len() + 1));
    }

    pub fn answered(&mut self) -> Option<Origin> {
        let (origin, bytes) = self.lines.pop_front()?;
        self.bytes -= bytes;
        Some(origin)
    }

    pub fn origins(&self) -> impl DoubleEndedIterator<Item = &Origin> {
        self.lines.iter().map(|(origin, _)| origin)
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}
