//! Putting the terminal into full-screen mode, and restoring it whatever happens.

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

/// Enough for a whole frame to go out in one write.
const OUTPUT_BUFFER_BYTES: usize = 64 * 1024;

static ACTIVE: AtomicBool = AtomicBool::new(false);

fn restore() {
    if ACTIVE.swap(false, Ordering::SeqCst) {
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

/// The terminal in raw mode, on its alternate screen. Dropping it restores both.
pub struct Terminal {
    backend: CrosstermBackend<BufWriter<OutputStream>>,
    shown: Buffer,
    caret: Option<Position>,
    _stderr: Option<DivertedStderr>,
}

impl Terminal {
    pub fn enter() -> io::Result<Self> {
        logging::before_panic_message(restore);
        terminal::enable_raw_mode()?;
        ACTIVE.store(true, Ordering::SeqCst);
        let output = BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, OutputStream::Stdout);
        let mut entered = Self {
            backend: CrosstermBackend::new(output),
            shown: Buffer::default(),
            caret: None,
            _stderr: DivertedStderr::start(),
        };
        execute!(
            entered.backend,
            EnterAlternateScreen,
            cursor::Hide,
            EnableBracketedPaste,
            style::Print(REPORT_CLICKS)
        )?;
        Ok(entered)
    }

    /// False once a panic on any thread has restored the terminal.
    pub fn is_active(&self) -> bool {
        ACTIVE.load(Ordering::SeqCst)
    }

    /// `paint` gives the place of the caret. Not one byte is written if nothing has changed.
    pub fn draw(&mut self, paint: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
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
            Some(position) => {
                self.backend.set_cursor_position(position)?;
                self.backend.show_cursor()?;
            }
            None if self.caret.is_some() => self.backend.hide_cursor()?,
            None => {}
        }
        self.shown = frame;
        self.caret = caret;
        Write::flush(&mut self.backend)
    }

    pub fn ring_bell(&mut self) -> io::Result<()> {
        execute!(self.backend, style::Print('\x07'))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}
