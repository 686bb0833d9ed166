//! The lines that the controller has not answered yet. Their bytes are what its receive buffer may hold.

use std::collections::VecDeque;
use std::mem;

use super::manual_line::ManualLine;
use crate::link::orders::Reply;

/// One less than the buffer, which overflows in silence.
const CAPACITY_BYTES: usize = 127;

/// Why a line was sent, and so what its answer means.
#[derive(Debug)]
pub enum Origin {
    /// Our own `$$`.
    SettingsQuery,
    /// Our own `$G`, before a job.
    ModesQuery,
    Jog,
    Homing,
    Manual(ManualLine, Reply),
    Approach,
    /// With its index in the program.
    Program(usize),
}

#[derive(Debug)]
struct SentLine {
    origin: Origin,
    bytes: usize,
}

/// Everything is sent through this, so that the count is never wrong. Answers come in the order of the lines.
#[derive(Debug, Default)]
pub struct UnackedLines {
    lines: VecDeque<SentLine>,
    bytes: usize,
    /// What is waiting to be written to the port.
    output: Vec<u8>,
}

impl UnackedLines {
    pub fn has_room(&self, code: &str) -> bool {
        self.bytes + code.len() < CAPACITY_BYTES
    }

    pub fn send(&mut self, code: &str, origin: Origin) {
        self.output.extend_from_slice(code.as_bytes());
        // A line feed alone, because CR LF would earn two answers.
        self.output.push(b'\n');
        let bytes = code.len() + 1;
        self.bytes += bytes;
        self.lines.push_back(SentLine { origin, bytes });
    }

    /// A realtime byte takes no room, and gets no answer.
    pub fn send_realtime(&mut self, byte: u8) {
        self.output.push(byte);
    }

    pub fn take_output(&mut self) -> Vec<u8> {
        mem::take(&mut self.output)
    }

    /// Takes off the line that the next answer belongs to.
    pub fn pop_oldest(&mut self) -> Option<Origin> {
        let line = self.lines.pop_front()?;
        self.bytes -= line.bytes;
        Some(line.origin)
    }

    pub fn oldest(&self) -> Option<&Origin> {
        self.lines.front().map(|line| &line.origin)
    }

    pub fn newest(&self) -> Option<&Origin> {
        self.lines.back().map(|line| &line.origin)
    }

    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.lines.iter().map(|line| &line.origin)
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}
