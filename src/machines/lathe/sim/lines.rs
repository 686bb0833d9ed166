//! Reading a line from the receive buffer, and answering it.

use std::mem;

use super::dialect::error;
use super::tasks::Task;
use super::{Controller, Dialect, Mode};
use crate::machines::lathe::rules::GrblError;

/// An `ok` with one bit flipped.
const GARBLED_OK: &str = "o{";

/// The line being read.
#[derive(Clone, Debug, Default)]
pub struct LineBuffer {
    /// Without its spaces and comments.
    code: String,
    /// How many of its characters count towards the firmware's limit.
    length: usize,
    /// The character that opened the comment being skipped.
    comment: Option<u8>,
    /// The CR or LF that ended the line before.
    previous_end: Option<u8>,
}

impl LineBuffer {
    fn push(&mut self, byte: u8, dialect: Dialect) {
        let mut is_code = false;
        match (byte, self.comment) {
            (b')', Some(b'(')) => self.comment = None,
            (..=b' ' | b'/', _) | (_, Some(_)) => {}
            (b'(' | b';', None) => self.comment = Some(byte),
            _ => is_code = true,
        }
        let counts = match dialect {
            Dialect::Grbl => is_code,
            Dialect::FluidNc => true,
            _ => byte > b' ' || (byte == b' ' && self.length > 0),
        };
        self.length = self.length.saturating_add(counts.into());
        if is_code && self.length <= dialect.max_line_chars() {
            self.code.push(byte.to_ascii_uppercase().into());
        }
    }

    /// Whether this CR or LF only completes the end of the line before. Stock GRBL sees two lines.
    fn is_second_end(&self, byte: u8, dialect: Dialect) -> bool {
        match (self.previous_end, byte) {
            _ if self.length > 0 => false,
            (Some(b'\r'), b'\n') => dialect != Dialect::Grbl,
            (Some(b'\n'), b'\r') => dialect.is_grblhal(),
            _ => false,
        }
    }
}

impl Controller {
    pub(super) fn read_byte(&mut self, byte: u8) {
        if !matches!(byte, b'\n' | b'\r') {
            self.line.push(byte, self.dialect);
            return;
        }
        let line = mem::take(&mut self.line);
        if line.is_second_end(byte, self.dialect) {
            // It gets no answer, but it ends an error as an empty line does.
            self.last_error = None;
            return;
        }
        self.line.previous_end = Some(byte);
        if self.waits_for_moves(&line.code) {
            self.tasks.extend([Task::Drain, Task::Answer(line)]);
        } else {
            self.answer(&line);
        }
    }

    /// FluidNC lets the planned moves end before any `$` command but these two.
    fn waits_for_moves(&self, code: &str) -> bool {
        let is_prompt = !code.starts_with('$') || code == "$G" || code.starts_with("$J=");
        self.dialect == Dialect::FluidNc && !is_prompt && !self.steppers.is_empty()
    }

    pub(super) fn answer(&mut self, line: &LineBuffer) {
        self.last_error = self.run_line(line).err();
        match self.last_error {
            None => self.tasks.push_back(Task::Acknowledge),
            Some(GrblError(number)) => {
                if self.dialect == Dialect::FluidNc && !line.code.starts_with('$') {
                    self.print_line(&format!("[MSG:ERR: Bad GCode: {}]", line.code));
                }
                self.print_line(&format!("error:{number}"));
            }
        }
    }

    pub(super) fn acknowledge(&mut self) {
        if self.oks_to_garble == 0 {
            self.print_line("ok");
        } else {
            self.oks_to_garble -= 1;
            self.print_line(GARBLED_OK);
        }
    }

    fn run_line(&mut self, line: &LineBuffer) -> Result<(), GrblError> {
        if line.length > self.dialect.max_line_chars() {
            return Err(self.dialect.line_too_long());
        }
        if let Some(command) = line.code.strip_prefix('$') {
            return self.run_system(command);
        }
        if line.length == 0 {
            return Ok(());
        }
        if self.is_locked() {
            return Err(GrblError::LOCKED);
        }
        if let Some(error) = self.sticking_error() {
            return Err(error);
        }
        if line.code.is_empty() || (line.code == "%" && self.dialect != Dialect::Grbl) {
            return Ok(());
        }
        self.stop_demo();
        self.lines_until_refusal = self
            .lines_until_refusal
            .and_then(|left| left.checked_sub(1));
        if self.lines_until_refusal == Some(0) {
            return Err(GrblError::UNSUPPORTED);
        }
        self.run_gcode(&line.code)
    }

    fn is_locked(&self) -> bool {
        match self.mode {
            Mode::Alarm | Mode::Jog => true,
            // FluidNC takes G-code, and plans moves that it never makes.
            Mode::Critical => self.dialect != Dialect::FluidNc,
            _ => false,
        }
    }

    /// grblHAL repeats an error for all later G-code, until a line of another kind succeeds.
    fn sticking_error(&self) -> Option<GrblError> {
        self.last_error.filter(|error| {
            self.dialect == Dialect::GrblHal && *error != error::HAL_TOOL_CHANGE_WAITS
        })
    }
}
