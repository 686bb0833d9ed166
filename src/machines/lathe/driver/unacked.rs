//! The lines that the controller has not answered yet. Their bytes are what its receive buffer may hold.

use std::collections::VecDeque;
use std::mem;
use std::time::Duration;

use super::firmware::STOCK_RECEIVE_BYTES;
use super::manual_line::ManualLine;
use super::message::StrayMode;
use super::query::Query;
use crate::link::orders::Reply;
use crate::machines::lathe::rules::modes::WorkSystem;

/// With its start and stop bits.
const BITS_PER_BYTE: f64 = 10.0;

/// Why a line was sent, and so what its answer means.
#[derive(Debug)]
pub enum Origin {
    Query(Query),
    /// Our own `$G`, before a job starts or goes on.
    JobModes,
    CancelMode(StrayMode),
    SelectSystem(WorkSystem),
    Jog,
    Homing,
    Manual(ManualLine, Reply),
    /// A line that the console adds to a job.
    Approach(String),
    /// Its answer shows that the tool is back on the program's path.
    Arrival,
    /// With its index in the program.
    Program(usize),
}

#[derive(Debug)]
struct SentLine {
    origin: Origin,
    bytes: usize,
}

/// Everything is sent through this, so that the count is never wrong. Answers come in the order of the lines.
#[derive(Debug)]
pub struct UnackedLines {
    lines: VecDeque<SentLine>,
    bytes: usize,
    /// What is waiting to be written to the port.
    output: Vec<u8>,
    /// The controller's buffer, which overflows in silence.
    pub receive_bytes: usize,
    bytes_per_second: f64,
    /// How much has been sent and cannot have crossed the cable yet, as of `counted_at`.
    bytes_in_cable: f64,
    counted_at: Duration,
}

impl UnackedLines {
    pub fn new(baud: u32) -> Self {
        Self {
            lines: VecDeque::new(),
            bytes: 0,
            output: Vec::new(),
            receive_bytes: STOCK_RECEIVE_BYTES,
            bytes_per_second: f64::from(baud) / BITS_PER_BYTE,
            bytes_in_cable: 0.0,
            counted_at: Duration::ZERO,
        }
    }

    pub fn pass_time(&mut self, now: Duration) {
        let crossed = now.saturating_sub(self.counted_at).as_secs_f64() * self.bytes_per_second;
        self.bytes_in_cable = (self.bytes_in_cable - crossed).clamp(0.0, self.bytes as f64);
        self.counted_at = now;
    }

    /// A large buffer is filled no faster than the cable carries, or a stop would wait behind it.
    pub fn has_room(&self, code: &str) -> bool {
        let bytes = code.len() + 1;
        let fits_buffer = self.bytes + bytes < self.receive_bytes;
        let fits_cable = self.bytes.min(self.bytes_in_cable as usize) + bytes < STOCK_RECEIVE_BYTES;
        self.is_empty() || (fits_buffer && fits_cable)
    }

    pub fn send(&mut self, code: &str, origin: Origin) {
        self.output.extend_from_slice(code.as_bytes());
        // A line feed alone, because CR LF would earn two answers.
        self.output.push(b'\n');
        let bytes = code.len() + 1;
        self.bytes += bytes;
        self.bytes_in_cable += bytes as f64;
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

    pub fn has_only_queries(&self) -> bool {
        self.origins()
            .all(|origin| matches!(origin, Origin::Query(_)))
    }

    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}
