//! From a line as people write it to the line that is sent.

use std::mem;

use super::block::MAX_TOOL_NUMBER;
use super::interpreter::{Effects, Interpreter};
use super::lathe_config::XScale;
use super::words::{self, Comments, Word};
use super::{GrblError, MAX_LINE_CHARS, Rejection};
use crate::base::i18n::Text;

/// G7 and G8, which GRBL lacks, say what an X word means.
const DIAMETER_MODE: f64 = 7.0;
const RADIUS_MODE: f64 = 8.0;
/// G codes that GRBL lacks, and that only ask for what it does anyway.
const HARMLESS_CODES: [f64; 4] = [RADIUS_MODE, 61.1, 64.0, 97.0];
/// Few lines have more words.
const USUAL_WORD_COUNT: usize = 8;

/// Something that was changed or left out, which the operator must be told.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remark {
    OpenComment,
    /// A line that starts with `/` was left out.
    BlockDeleted,
    /// A line that starts with `/` was kept.
    BlockKept,
    DiametersHalved,
    /// With the number of the G code.
    CodeDropped(f64),
    ToolChange,
    ToolWithoutChange,
}

impl Remark {
    pub fn describe(self) -> Text {
        match self {
            Self::OpenComment => msg!("gcode.open_comment"),
            Self::BlockDeleted => msg!("gcode.deleted"),
            Self::BlockKept => msg!("gcode.undeleted"),
            Self::DiametersHalved => msg!("gcode.diameters"),
            Self::CodeDropped(code) => msg!("gcode.dropped", code = code),
            Self::ToolChange => msg!("gcode.tool_change"),
            Self::ToolWithoutChange => msg!("gcode.tool_only"),
        }
    }
}

/// What became of one line of a file.
#[derive(Debug, Default)]
pub struct PreparedLine {
    /// What to send. It is empty, or printable ASCII that GRBL accepts.
    pub code: String,
    pub remarks: Vec<Remark>,
    /// The tool to change to, before the rest of the line.
    pub tool_change: Option<u16>,
    pub names_speed: bool,
}

impl PreparedLine {
    fn clear(&mut self) {
        self.code.clear();
        self.remarks.clear();
        self.tool_change = None;
        self.names_speed = false;
    }
}

/// Takes a program's lines one by one. It reuses its buffers, since there may be millions.
#[derive(Debug, Default)]
pub struct Preparer {
    /// The last line that was taken. Its remarks stand even if it was rejected.
    pub line: PreparedLine,
    block_delete: bool,
    /// What the program's X words mean.
    x_words: XScale,
    selected_tool: u16,
    stripped: String,
}

impl Preparer {
    pub fn new(block_delete: bool) -> Self {
        Self {
            block_delete,
            ..Self::default()
        }
    }

    /// Prepares a line, and runs it on the interpreter.
    pub fn run(
        &mut self,
        source: &str,
        interpreter: &mut Interpreter,
    ) -> Result<Effects, Rejection> {
        self.prepare(source, Some(interpreter))
    }

    /// Prepares a line, and judges only its syntax.
    pub fn check_syntax(&mut self, source: &str) -> Result<&PreparedLine, Rejection> {
        self.prepare(source, None)?;
        Ok(&self.line)
    }

    fn prepare(
        &mut self,
        source: &str,
        interpreter: Option<&mut Interpreter>,
    ) -> Result<Effects, Rejection> {
        self.line.clear();
        let mut stripped = mem::take(&mut self.stripped);
        if words::strip(source, &mut stripped) == Comments::LeftOpen {
            self.line.remarks.push(Remark::OpenComment);
        }
        let outcome = self.prepare_stripped(&stripped, interpreter);
        self.stripped = stripped;
        if outcome.is_err() {
            self.line.code.clear();
        }
        outcome
    }

    fn prepare_stripped(
        &mut self,
        stripped: &str,
        interpreter: Option<&mut Interpreter>,
    ) -> Result<Effects, Rejection> {
        let Some(mut words) = self.read_words(stripped)? else {
            return Ok(Effects::default());
        };
        self.drop_what_grbl_lacks(&mut words);
        let radius_digits;
        if self.x_words == XScale::Diameter
            && let Some(x) = words.iter_mut().find(|word| word.letter == b'X')
        {
            radius_digits = words::halved(x.digits);
            x.digits = &radius_digits;
            x.value /= 2.0;
        }
        self.write_code(&words)?;
        match interpreter {
            Some(interpreter) => interpreter.run_words(&words),
            None => Ok(Effects::default()),
        }
    }

    /// The words without the line number. None for a line that is left out whole.
    fn read_words<'a>(&mut self, mut code: &'a str) -> Result<Option<Vec<Word<'a>>>, Rejection> {
        if code.starts_with('%') {
            return Ok(None);
        }
        if let Some(optional) = code.strip_prefix('/') {
            if self.block_delete {
                self.line.remarks.push(Remark::BlockDeleted);
                return Ok(None);
            }
            self.line.remarks.push(Remark::BlockKept);
            code = optional;
        }
        let mut words = Vec::with_capacity(USUAL_WORD_COUNT);
        for word in words::words(code) {
            let word = word?;
            if word.letter != b'N' {
                words.push(word);
            }
        }
        let is_program_number = matches!(words[..], [Word { letter: b'O', .. }]);
        if is_program_number {
            return Ok(None);
        }
        Ok(Some(words))
    }

    fn drop_what_grbl_lacks(&mut self, words: &mut Vec<Word<'_>>) {
        let has = |letter: u8, value: f64| words.iter().any(|word| word.is(letter, value));
        let changes_tool = has(b'M', 6.0);
        // P and Q are the tolerances of G64, unless G4 or G10 needs the P.
        let has_tolerances = has(b'G', 64.0) && !has(b'G', 4.0) && !has(b'G', 10.0);
        for word in words.iter() {
            match word.letter {
                b'G' if is_dropped_g_code(word.value) => self.note_dropped_g_code(word.value),
                b'T' => self.select_tool(word, changes_tool),
                b'S' => self.line.names_speed = true,
                _ => {}
            }
        }
        if changes_tool {
            self.line.tool_change = Some(self.selected_tool);
            self.line.remarks.push(Remark::ToolChange);
        }
        words.retain(|word| match word.letter {
            b'G' => !is_dropped_g_code(word.value),
            b'M' => word.value != 6.0,
            b'T' => !changes_tool,
            b'P' | b'Q' => !has_tolerances,
            _ => true,
        });
    }

    fn note_dropped_g_code(&mut self, code: f64) {
        if code == DIAMETER_MODE {
            self.x_words = XScale::Diameter;
            self.line.remarks.push(Remark::DiametersHalved);
            return;
        }
        if code == RADIUS_MODE {
            self.x_words = XScale::Radius;
        }
        self.line.remarks.push(Remark::CodeDropped(code));
    }

    fn select_tool(&mut self, word: &Word<'_>, changes_tool: bool) {
        self.selected_tool = word.value as u16;
        // T0303 is tool 3 with offset 3.
        let names_offset = word.digits.len() == 4;
        if names_offset {
            self.selected_tool /= 100;
            if !changes_tool && word.value <= MAX_TOOL_NUMBER {
                self.line.remarks.push(Remark::ToolWithoutChange);
            }
        }
    }

    fn write_code(&mut self, words: &[Word<'_>]) -> Result<(), GrblError> {
        let code = &mut self.line.code;
        for word in words {
            code.push(word.letter.into());
            code.push_str(word.digits);
        }
        if code.len() > MAX_LINE_CHARS {
            return Err(GrblError::LINE_TOO_LONG);
        }
        Ok(())
    }
}

fn is_dropped_g_code(code: f64) -> bool {
    code == DIAMETER_MODE || HARMLESS_CODES.contains(&code)
}
