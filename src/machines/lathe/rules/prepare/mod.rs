//! From a line as people write it to the line that is sent.

mod fanuc;
mod feed;
mod line;
mod radius;
mod remark;
mod tools;

use std::mem;

use self::fanuc::Fanuc;
use self::feed::Feeds;
pub use self::line::{LineError, PreparedLine};
pub use self::remark::{Remark, Untranslatable};
use self::tools::Tools;
use super::interpreter::{Effects, Interpreter};
use super::lathe_config::XScale;
use super::placement::Placement;
use super::words::{self, Comments, Word};
use super::{GrblError, Rejection};

/// G7 and G8, which GRBL lacks, say what an X word means.
const DIAMETER_MODE: f64 = 7.0;
const RADIUS_MODE: f64 = 8.0;
/// M1.
const OPTIONAL_STOP: f64 = 1.0;
/// G codes that GRBL lacks, and that only ask for what it does anyway.
const HARMLESS_CODES: [f64; 4] = [RADIUS_MODE, 61.1, 64.0, 97.0];
/// G codes that can be translated only with the rest of a program at hand.
const PROGRAM_CODES: [f64; 4] = [
    fanuc::SPEED_LIMIT,
    feed::PER_TURN,
    feed::FANUC_PER_MINUTE,
    feed::FANUC_PER_TURN,
];
/// G0 to G3 are the moves.
const LAST_MOTION_CODE: f64 = 3.0;
/// Few lines have more words.
const USUAL_WORD_COUNT: usize = 8;

/// Takes a program's lines one by one. It reuses its buffers, since there may be millions.
#[derive(Debug, Default)]
pub struct Preparer {
    /// The last line that was taken. Its remarks stand even if it was rejected.
    pub line: PreparedLine,
    block_delete: bool,
    /// What the program's X words mean.
    x_words: XScale,
    tools: Tools,
    feeds: Feeds,
    fanuc: Fanuc,
    placement: Placement,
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
    ) -> Result<Effects, LineError> {
        let modes_before = interpreter.modes;
        let mut stripped = mem::take(&mut self.stripped);
        self.start_line(source, &mut stripped);
        let outcome = match self.read_words(&stripped) {
            Ok(words) if self.is_plain(&words) => self.run_plain(&words, interpreter),
            Ok(words) => self.translate_and_run(words, interpreter),
            Err(rejection) => Err(rejection.into()),
        };
        self.stripped = stripped;
        if let Ok(effects) = &outcome {
            self.placement.follow(effects);
        } else {
            self.line.code.clear();
            interpreter.modes = modes_before;
        }
        outcome
    }

    /// Prepares a line that stands alone, and judges only its syntax.
    pub fn check_syntax(&mut self, source: &str) -> Result<&PreparedLine, Rejection> {
        let mut stripped = String::new();
        self.start_line(source, &mut stripped);
        let mut words = self.read_words(&stripped)?;
        let needs_program = words::find_g(&words, &PROGRAM_CODES)
            .or(words::find(&words, b'U'))
            .or(words::find(&words, b'W'));
        if let Some(word) = needs_program {
            return Err(GrblError::UNSUPPORTED.at(word.text()));
        }
        self.drop_what_grbl_lacks(&mut words);
        self.tools.translate(&mut words, &mut self.line)?;
        self.line.write_code(&words)?;
        Ok(&self.line)
    }

    fn start_line(&mut self, source: &str, stripped: &mut String) {
        self.line.clear();
        if words::strip(source, stripped) == Comments::LeftOpen {
            self.line.remarks.push(Remark::OpenComment);
        }
    }

    /// Whether the line is a move with nothing to translate. Nearly all lines of a long program are.
    fn is_plain(&self, words: &[Word<'_>]) -> bool {
        let is_plain_word = |word: &Word<'_>| match word.letter {
            b'G' => word.value <= LAST_MOTION_CODE,
            letter => matches!(letter, b'X' | b'Z' | b'I' | b'K'),
        };
        self.x_words == XScale::Radius
            && self.feeds.is_as_written()
            && !self.fanuc.is_likely
            && words.iter().all(is_plain_word)
    }

    fn run_plain(
        &mut self,
        words: &[Word<'_>],
        interpreter: &mut Interpreter,
    ) -> Result<Effects, LineError> {
        self.line.write_code(words).map_err(Rejection::from)?;
        Ok(interpreter.run_words(words)?)
    }

    fn translate_and_run(
        &mut self,
        words: Vec<Word<'_>>,
        interpreter: &mut Interpreter,
    ) -> Result<Effects, LineError> {
        // Bound anew, so that it may borrow the digits that are made below.
        let mut words = words;
        self.drop_what_grbl_lacks(&mut words);
        let line = &mut self.line;
        self.tools.translate(&mut words, line)?;
        self.fanuc.translate(&mut words, &interpreter.modes, line)?;
        let radius_digits;
        if self.x_words == XScale::Diameter
            && let Some(x) = words.iter_mut().find(|word| word.letter == b'X')
        {
            radius_digits = words::halved(x.digits);
            x.digits = &radius_digits;
            x.value /= 2.0;
        }
        let feed = self.feeds.translate(&mut words, &interpreter.modes, line)?;
        let radius_index = words.iter().position(|word| word.letter == b'R');
        let centre = radius::translate(&mut words, interpreter, &self.placement, line)?;
        if let (Some(index), Some(centre)) = (radius_index, &centre) {
            let centre_words = centre
                .iter()
                .map(|(letter, digits)| Word::new(*letter, digits));
            words.splice(index..index, centre_words);
        }
        if let Some(digits) = &feed {
            words.push(Word::new(b'F', digits));
        }
        match line.write_code(&words) {
            Err(_) if centre.is_some() => return Err(Untranslatable::ArcLineTooLong.into()),
            written => written.map_err(Rejection::from)?,
        }
        Ok(line.run(&words, interpreter)?)
    }

    /// The words without the line number. There are none for a line that is left out whole.
    fn read_words<'a>(&mut self, mut code: &'a str) -> Result<Vec<Word<'a>>, Rejection> {
        if code.starts_with('%') {
            return Ok(Vec::new());
        }
        if let Some(optional) = code.strip_prefix('/') {
            if self.block_delete {
                self.line.remarks.push(Remark::BlockDeleted);
                return Ok(Vec::new());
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
            return Ok(Vec::new());
        }
        Ok(words)
    }

    fn drop_what_grbl_lacks(&mut self, words: &mut Vec<Word<'_>>) {
        let has = |letter: u8, value: f64| words.iter().any(|word| word.is(letter, value));
        // P and Q are the tolerances of G64, unless G4 or G10 needs the P.
        let has_tolerances = has(b'G', 64.0) && !has(b'G', 4.0) && !has(b'G', 10.0);
        for word in words.iter() {
            match word.letter {
                b'G' if is_dropped_g_code(word.value) => self.note_dropped_g_code(word.value),
                b'F' => self.line.names_feed = true,
                b'M' if word.value == OPTIONAL_STOP => self.line.remarks.push(Remark::OptionalStop),
                _ => {}
            }
        }
        words.retain(|word| match word.letter {
            b'G' => !is_dropped_g_code(word.value),
            b'P' | b'Q' => !has_tolerances,
            _ => true,
        });
    }

    fn note_dropped_g_code(&mut self, code: f64) {
        self.fanuc.x_is_settled |= code == DIAMETER_MODE || code == RADIUS_MODE;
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
}

fn is_dropped_g_code(code: f64) -> bool {
    code == DIAMETER_MODE || HARMLESS_CODES.contains(&code)
}
