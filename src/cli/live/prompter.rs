//! The person at the terminal, while a command works a machine.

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

/// Asks questions without ceasing to heed signals.
pub struct Prompter {
    pub ending: Ending,
    question: Option<Question>,
}

struct Question {
    words: String,
    answer: Receiver<Line>,
}

struct Line {
    text: String,
    typed_at: Instant,
}

/// Nothing at the end of the input.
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

    /// What was typed before the question could be read is no answer to it.
    pub fn ask(&mut self, words: String) {
        TimedInput::discard_typed_ahead();
        let began = Instant::now();
        print_notice(t!("cli.question", question = words));
        if began.elapsed() > POLL {
            TimedInput::discard_typed_ahead();
        }
        let (sender, answer) = mpsc::channel();
        self.question = Some(Question { words, answer });
        let _ = thread::Builder::new().spawn(move || read_line().map(|line| sender.send(line)));
    }

    /// Nothing while the question is open. The end of the input is a no, and an old yes is asked for again.
    pub fn answer(&mut self) -> Option<bool> {
        let Some(question) = self.question.take() else {
            // Once a terminal's queue is full of unread lines, Ctrl-C no longer gets through it.
            TimedInput::discard_typed_ahead();
            return None;
        };
        match question.answer.try_recv() {
            Err(TryRecvError::Empty) => {
                self.question = Some(question);
                None
            }
            Ok(line) if input::yes_or_no(&line.text) == Ok(true) => {
                let Err(too_old) =
                    Trigger::deliberate(line.typed_at).check(Risk::Moves, Instant::now())
                else {
                    return Some(true);
                };
                print_notice(too_old);
                self.ask(question.words);
                None
            }
            Ok(_) | Err(TryRecvError::Disconnected) => Some(false),
        }
    }

    pub fn is_asking(&self) -> bool {
        self.question.is_some()
    }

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
