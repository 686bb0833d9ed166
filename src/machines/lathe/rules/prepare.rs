//! From a line as people write it to the line that is sent.

use std::mem;

use super::interpreter::{Effects, Interpreter};
use super::words::{self, Word};
use super::{MAX_LINE_CHARS, Rejection};
use crate::base::i18n::Text;

/// Codes that GRBL lacks, and that only ask for what it does anyway.
const HARMLESS: [f64; 4] = [8.0, 61.1, 64.0, 97.0];

/// Something that was changed or left out, and must be said.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remark {
    OpenComment,
    Deleted,
    Undeleted,
    Diameters,
    Dropped(f64),
    ToolChange,
    ToolWithoutChange,
}

impl Remark {
    pub fn describe(self) -> Text {
        match self {
            Self::OpenComment => msg!("gcode.open_comment"),
            Self::Deleted => msg!("gcode.deleted"),
            Self::Undeleted => msg!("gcode.undeleted"),
            Self::Diameters => msg!("gcode.diameters"),
            Self::Dropped(code) => msg!("gcode.dropped", code = code),
            Self::ToolChange => msg!("gcode.tool_change"),
            Self::ToolWithoutChange => msg!("gcode.tool_only"),
        }
    }
}

/// Takes a program's lines one by one. After each, the public fields tell of that line.
#[derive(Debug, Default)]
pub struct Preparer {
    pub interpreter: Interpreter,
    /// What to send. It is empty, or printable ASCII that GRBL accepts.
    pub code: String,
    pub remarks: Vec<Remark>,
    /// The tool to change to, before the rest of the line.
    pub tool_change: Option<u16>,
    pub names_speed: bool,
    block_delete: bool,
    spelling_only: bool,
    diameters: bool,
    tool: u16,
    stripped: String,
}

impl Preparer {
    pub fn new(interpreter: Interpreter, block_delete: bool) -> Self {
        Self {
            interpreter,
            block_delete,
            ..Self::default()
        }
    }

    /// The line as it would be sent. Only its spelling is judged.
    pub fn spell(&mut self, source: &str) -> Result<String, Rejection> {
        self.spelling_only = true;
        let outcome = self.line(source);
        self.spelling_only = false;
        outcome.map(|_| self.code.clone())
    }

    pub fn line(&mut self, source: &str) -> Result<Effects, Rejection> {
        self.code.clear();
        self.remarks.clear();
        (self.tool_change, self.names_speed) = (None, false);
        let mut stripped = mem::take(&mut self.stripped);
        if !words::strip(source, &mut stripped) {
            self.remarks.push(Remark::OpenComment);
        }
        let effects = self.follow(&stripped);
        self.stripped = stripped;
        effects.inspect_err(|_| self.code.clear())
    }

    fn follow(&mut self, stripped: &str) -> Result<Effects, Rejection> {
        let optional = stripped.strip_prefix('/');
        self.remarks.extend(optional.map(|_| {
            if self.block_delete {
                Remark::Deleted
            } else {
                Remark::Undeleted
            }
        }));
        if stripped.starts_with('%') || (optional.is_some() && self.block_delete) {
            return Ok(Effects::default());
        }
        let mut words = Vec::with_capacity(8);
        for word in words::words(optional.unwrap_or(stripped)) {
            words.extend(Some(word?).filter(|word| word.letter != b'N'));
        }
        if let [Word { letter: b'O', .. }] = words[..] {
            return Ok(Effects::default());
        }
        self.drop_what_grbl_lacks(&mut words);
        let radius;
        if let Some(x) = words
            .iter_mut()
            .find(|word| self.diameters && word.letter == b'X')
        {
            radius = words::halved(x.digits);
            (x.value, x.digits) = (x.value / 2.0, &radius);
        }
        self.write(&words)?;
        if self.spelling_only {
            Ok(Effects::default())
        } else {
            self.interpreter.run_words(&words)
        }
    }

    fn drop_what_grbl_lacks(&mut self, words: &mut Vec<Word<'_>>) {
        let has = |letter: u8, value: f64| words.iter().any(|word| word.is(letter, value));
        let changes_tool = has(b'M', 6.0);
        let blends = has(b'G', 64.0) && !has(b'G', 4.0) && !has(b'G', 10.0);
        words.retain(|word| match word.letter {
            b'G' if word.value == 7.0 || HARMLESS.contains(&word.value) => {
                self.diameters = word.value == 7.0 || (self.diameters && word.value != 8.0);
                self.remarks.push(if word.value == 7.0 {
                    Remark::Diameters
                } else {
                    Remark::Dropped(word.value)
                });
                false
            }
            b'T' => {
                // T0303 is tool 3 with offset 3.
                let with_offset = word.digits.len() == 4;
                self.tool = word.value as u16 / if with_offset { 100 } else { 1 };
                self.remarks.extend(
                    (with_offset && !changes_tool && word.value <= 255.0)
                        .then_some(Remark::ToolWithoutChange),
                );
                !changes_tool
            }
            b'S' => {
                self.names_speed = true;
                true
            }
            b'P' | b'Q' => !blends,
            _ => !word.is(b'M', 6.0),
        });
        if changes_tool {
            self.tool_change = Some(self.tool);
            self.remarks.push(Remark::ToolChange);
        }
    }

    fn write(&mut self, words: &[Word<'_>]) -> Result<(), Rejection> {
        for word in words {
            self.code.push(word.letter.into());
            self.code.push_str(word.digits);
        }
        if self.code.len() > MAX_LINE_CHARS {
            Err(11.into())
        } else {
            Ok(())
        }
    }
}
