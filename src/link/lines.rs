//! Cutting a byte stream into lines that end in LF, CR or both.

use std::mem;

pub const MAX_LINE_BYTES: usize = 512;

/// The line that is being received.
#[derive(Debug, Default)]
pub struct Lines {
    pending: Vec<u8>,
    overflowed: bool,
    after_cr: bool,
}

/// A finished line, without its ending.
#[derive(Debug, PartialEq)]
pub enum Line {
    Text(String),
    /// Longer than [`MAX_LINE_BYTES`].
    Garbage,
}

impl Lines {
    /// Gives the line that this byte ends, if it ends one.
    pub fn push(&mut self, byte: u8) -> Option<Line> {
        let after_cr = mem::replace(&mut self.after_cr, byte == b'\r');
        match byte {
            b'\n' if after_cr => None,
            b'\n' | b'\r' => Some(self.finish_line()),
            _ if self.pending.len() == MAX_LINE_BYTES => {
                self.overflowed = true;
                None
            }
            _ => {
                self.pending.push(byte);
                None
            }
        }
    }

    fn finish_line(&mut self) -> Line {
        let line = if self.overflowed {
            Line::Garbage
        } else {
            Line::Text(String::from_utf8_lossy(&self.pending).into_owned())
        };
        self.pending.clear();
        self.overflowed = false;
        line
    }

    pub fn is_between_lines(&self) -> bool {
        self.pending.is_empty()
    }
}
