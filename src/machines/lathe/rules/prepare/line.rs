//! What became of one line of a file.

use std::mem;

use super::{Remark, Untranslatable};
use crate::base::quantities::Rpm;
use crate::machines::lathe::rules::interpreter::{Effects, Flow, Interpreter};
use crate::machines::lathe::rules::modes::Spindle;
use crate::machines::lathe::rules::words::Word;
use crate::machines::lathe::rules::{GrblError, MAX_LINE_CHARS, Rejection};

/// What to send for a line, and what the check must know of it.
#[derive(Debug, Default)]
pub struct PreparedLine {
    /// What to send. It is empty, or printable ASCII that GRBL accepts.
    pub code: String,
    /// Lines that only set modes, to send before and after the code.
    pub preceded_by: Option<&'static str>,
    pub followed_by: Option<&'static str>,
    pub remarks: Vec<Remark>,
    /// The tool to change to, before the rest of the line.
    pub tool_change: Option<u16>,
    pub names_speed: bool,
    pub names_feed: bool,
    /// Its feed has been worked out from the spindle's speed.
    pub feeds_per_turn: bool,
    /// The S of a G50.
    pub speed_limit: Option<Rpm>,
}

impl PreparedLine {
    /// Keeps the buffers.
    pub(super) fn clear(&mut self) {
        self.code.clear();
        self.remarks.clear();
        *self = Self {
            code: mem::take(&mut self.code),
            remarks: mem::take(&mut self.remarks),
            ..Self::default()
        };
    }

    pub(super) fn write_code(&mut self, words: &[Word<'_>]) -> Result<(), GrblError> {
        for word in words {
            self.code.push(word.letter.into());
            self.code.push_str(word.digits);
            self.names_speed |= word.letter == b'S';
        }
        if self.code.len() > MAX_LINE_CHARS {
            return Err(GrblError::LINE_TOO_LONG);
        }
        Ok(())
    }

    /// Runs all that is sent for the line, whose code is `words`.
    pub(super) fn run(
        &mut self,
        words: &[Word<'_>],
        interpreter: &mut Interpreter,
    ) -> Result<Effects, Rejection> {
        if self.tool_change.is_some() {
            interpreter.modes.spindle = Spindle::Off;
        }
        if let Some(code) = self.preceded_by {
            interpreter.run(code)?;
        }
        let effects = interpreter.run_words(words)?;
        if effects.flow == Some(Flow::End) {
            self.followed_by = None;
        }
        if let Some(code) = self.followed_by {
            interpreter.run(code)?;
        }
        Ok(effects)
    }
}

/// Why a line of a program cannot be sent.
#[derive(Debug)]
pub enum LineError {
    Rejected(Rejection),
    Untranslatable(Untranslatable),
}

impl From<Rejection> for LineError {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(rejection)
    }
}

impl From<Untranslatable> for LineError {
    fn from(cause: Untranslatable) -> Self {
        Self::Untranslatable(cause)
    }
}
