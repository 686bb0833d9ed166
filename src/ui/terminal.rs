//! Taking the terminal, and giving it back whatever happens.

use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, style};
use ratatui::backend::{Backend, ClearType, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use crate::base::logging::{self, DivertedStderr};
use crate::base::platform::stdio::OutputStream;

/// Clicks and the wheel. Crossterm's own switch also reports every movement, which would wake the console for nothing.
const REPORT_CLICKS: &str = "\x1b[?1000h\x1b[?1006h";

static TAKEN: AtomicBool = AtomicBool::new(false);

fn give_back() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        let _ = terminal::disable_raw_mode();
        let _ = execute!(
            BufWriter::new(OutputStream::Stdout),
            DisableMouseCapture,
            DisableBracketedPaste,
            style::ResetColor,
            LeaveAlternateScreen,
            cursor::Show
        );
    }
}

pub struct Terminal {
    backend: CrosstermBackend<BufWriter<OutputStream>>,
    shown: Buffer,
    caret: Option<Position>,
    _stderr: Option<DivertedStderr>,
}

impl Terminal {
    pub fn take() -> io::Result<Self> {
        logging::before_panic_message(give_back);
        terminal::enable_raw_mode()?;
        TAKEN.store(true, Ordering::SeqCst);
        let mut taken = Self {
            backend: CrosstermBackend::new(BufWriter::with_capacity(1 << 16, OutputStream::Stdout)),
            shown: Buffer::default(),
            caret: None,
            _stderr: DivertedStderr::start(),
        };
        execute!(
            taken.backend,
            EnterAlternateScreen,
            cursor::Hide,
            EnableBracketedPaste,
            style::Print(REPORT_CLICKS)
        )?;
        Ok(taken)
    }

    /// False once a panic on any thread has given the terminal back.
    pub fn is_ours(&self) -> bool {
        TAKEN.load(Ordering::SeqCst)
    }

    /// `paint` gives the place of the caret. Not one byte is written if nothing has changed.
    pub fn show(&mut self, paint: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
        let area = Rect::from((Position::ORIGIN, self.backend.size()?));
        let mut frame = Buffer::empty(area);
        let caret = paint(&mut frame);
        if frame == self.shown && caret == self.caret {
            return Ok(());
        }
        if area != self.shown.area {
            self.backend.clear_region(ClearType::All)?;
            self.shown = Buffer::empty(area);
        }
        self.backend.draw(self.shown.diff(&frame).into_iter())?;
        match caret {
            Some(position) => self
                .backend
                .set_cursor_position(position)
                .and_then(|()| self.backend.show_cursor())?,
            None if self.caret.is_some() => self.backend.hide_cursor()?,
            None => {}
        }
        (self.shown, self.caret) = (frame, caret);
        Write::flush(&mut self.backend)
    }

    pub fn ring_bell(&mut self) -> io::Result<()> {
        execute!(self.backend, style::Print('\x07'))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
    }
}
