//! Yes-or-no questions to the person at the terminal, while a command operates a machine.

use std::io::{self, BufRead, IsTerminal};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::thread;
use std::time::Instant;

use super::POLL;
use crate::base::input;
use crate::base::platform::signals::Ending;
use crate::base::platform::stdio::TimedInput;
use crate::cli::output::print_notice;
use crate::link::trigger::{Risk, Trigger};

/// Asks questions without blocking, so that signals are still handled.
pub struct Prompter {
    pub ending: Ending,
    question: Option<Question>,
}

struct Question {
    text: String,
    answer: Receiver<Line>,
}

struct Line {
    text: String,
    typed_at: Instant,
}

/// Gives `None` at the end of the input.
fn read_line() -> Option<Line> {
    if !io::stdin().is_terminal() {
        let text = io::stdin().lock().lines().next()?.ok()?;
        return Some(Line {
            text,
            typed_at: Instant::now(),
        });
    }
    let mut terminal = TimedInput::new();
    loop {
        if let Some(chunk) = terminal.read(None).ok()? {
            return Some(Line {
                text: String::from_utf8_lossy(&chunk.bytes).into_owned(),
                typed_at: chunk.typed_at,
            });
        }
    }
}

impl Prompter {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            ending: Ending::watch()?,
            question: None,
        })
    }

    /// Prints the question. Whatever was typed before it could be read is discarded.
    pub fn ask(&mut self, text: String) {
        TimedInput::discard_typed_ahead();
        let start = Instant::now();
        print_notice(t!("cli.question", question = text));
        // A frozen terminal held the question back.
        if start.elapsed() > POLL {
            TimedInput::discard_typed_ahead();
        }
        let (sender, answer) = mpsc::channel();
        self.question = Some(Question { text, answer });
        let _ = thread::Builder::new().spawn(move || {
            if let Some(line) = read_line() {
                let _ = sender.send(line);
            }
        });
    }

    /// Gives `None` while there is no answer yet. The end of the input is a no.
    /// A yes that has expired is asked for again.
    pub fn answer(&mut self) -> Option<bool> {
        let Some(question) = self.question.take() else {
            // Once a terminal's queue is full of unread lines, Ctrl-C no longer gets through it.
            TimedInput::discard_typed_ahead();
            return None;
        };
        let line = match question.answer.try_recv() {
            Ok(line) => line,
            Err(TryRecvError::Disconnected) => return Some(false),
            Err(TryRecvError::Empty) => {
                self.question = Some(question);
                return None;
            }
        };
        if !matches!(input::yes_or_no(&line.text), Ok(true)) {
            return Some(false);
        }
        let trigger = Trigger::deliberate(line.typed_at);
        if let Err(expired) = trigger.check(Risk::Moves, Instant::now()) {
            print_notice(expired);
            self.ask(question.text);
            return None;
        }
        Some(true)
    }

    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }

    /// Asks, and waits for the answer. A signal to end is a no.
    pub fn agrees(&mut self, question: String) -> bool {
        self.ask(question);
        while !self.ending.is_asked() {
            if let Some(agreed) = self.answer() {
                return agreed;
            }
            thread::sleep(POLL);
        }
        false
    }
}
