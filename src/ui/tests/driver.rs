//! Works the console as a person would, with no terminal and no threads.

use std::time::Instant;
use std::{fs, mem};

use crossterm::event::{
    Event as TerminalEvent, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent,
    MouseEventKind,
};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

use crate::app::KINDS;
use crate::base::input;
use crate::documents;
use crate::station::Outcome;
use crate::station::testing::Workshop;
use crate::ui::app::{App, Effect, Event, Ticket};
use crate::ui::keyboard::{BurstPlace, Input};
use crate::ui::theme::Capabilities;

/// The app and its station, with counts of the effects that a terminal would carry out.
pub struct Driver {
    pub shop: Workshop,
    pub app: App,
    pub size: (u16, u16),
    pub capabilities: Capabilities,
    pub bells: usize,
    pub stops: usize,
    pub quit: bool,
    /// Whether the next request is kept from the station, for the test to reply to.
    keeps_next_request: bool,
}

impl Driver {
    pub fn new(shop: Workshop) -> Self {
        let app = App::new(
            shop.snapshots.borrow().clone(),
            shop.links.clone(),
            shop.home.clone(),
            KINDS.views,
            None,
        )
        .unwrap();
        Self {
            shop,
            app,
            size: (80, 24),
            capabilities: Capabilities {
                colour: true,
                all_glyphs: true,
            },
            bells: 0,
            stops: 0,
            quit: false,
            keeps_next_request: false,
        }
    }

    pub fn signed_in(shop: Workshop) -> Self {
        let mut driver = Self::new(shop);
        driver.keys("uoperator-1\n");
        driver
    }

    fn feed(&mut self, event: Event) {
        let snapshot = self.shop.snapshots.borrow().clone();
        self.app.handle(event, snapshot);
        for effect in mem::take(&mut self.app.effects) {
            match effect {
                Effect::Send(Ticket::PendingRequest, ..) if self.keeps_next_request => {
                    self.keeps_next_request = false;
                }
                Effect::Send(ticket, envelope, trigger) => {
                    let outcome = self.shop.dispatcher().handle(&envelope, trigger);
                    self.feed(Event::Answered(ticket, outcome));
                }
                Effect::Work(work) => self.feed(Event::Finished(work())),
                Effect::Bell => self.bells += 1,
                Effect::Stopped => self.stops += 1,
                Effect::Quit => self.quit = true,
                Effect::Demo(..) => {}
            }
        }
    }

    /// The next request stays pending until [`Self::reply`].
    pub fn delay_reply(&mut self) -> &mut Self {
        self.keeps_next_request = true;
        self
    }

    pub fn reply(&mut self, outcome: Outcome) -> &mut Self {
        self.feed(Event::Answered(Ticket::PendingRequest, outcome));
        self
    }

    pub fn key(&mut self, key: KeyCode) -> &mut Self {
        self.buffer();
        self.input(TerminalEvent::Key(key.into()));
        self
    }

    pub fn ctrl_c(&mut self) -> &mut Self {
        self.buffer();
        let key = KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL);
        self.input(TerminalEvent::Key(key));
        self
    }

    fn input(&mut self, event: TerminalEvent) {
        let typed_at = Instant::now();
        self.feed(Event::Input(Input {
            event,
            typed_at,
            position: 0,
            place: BurstPlace::Alone,
        }));
    }

    /// Arrows stand for their keys, `⎋` for Esc and `✓` for F10.
    pub fn keys(&mut self, keys: &str) -> &mut Self {
        for c in keys.chars() {
            self.key(match c {
                '\n' => KeyCode::Enter,
                '\t' => KeyCode::Tab,
                '⎋' => KeyCode::Esc,
                '✓' => KeyCode::F(10),
                '←' => KeyCode::Left,
                '→' => KeyCode::Right,
                '↑' => KeyCode::Up,
                '↓' => KeyCode::Down,
                _ => KeyCode::Char(c),
            });
        }
        self
    }

    pub fn click(&mut self, words: &str) -> &mut Self {
        let screen = self.screen();
        let (row, line) = (0..)
            .zip(screen.lines())
            .find(|(_, line)| line.contains(words))
            .unwrap();
        let column = line[..line.find(words).unwrap()].chars().count() as u16;
        self.input(TerminalEvent::Mouse(MouseEvent {
            kind: MouseEventKind::Down(MouseButton::Left),
            column,
            row,
            modifiers: KeyModifiers::NONE,
        }));
        self
    }

    pub fn buffer(&mut self) -> Buffer {
        self.feed(Event::Tick);
        let mut buffer = Buffer::empty(Rect::new(0, 0, self.size.0, self.size.1));
        self.app.draw(&mut buffer, self.capabilities);
        buffer
    }

    pub fn screen(&mut self) -> String {
        let buffer = self.buffer();
        let line = |cells: &[Cell]| {
            cells
                .iter()
                .map(|cell| cell.symbol())
                .collect::<String>()
                .trim_end()
                .to_owned()
        };
        buffer
            .content
            .chunks(self.size.0.max(1).into())
            .map(line)
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// Line breaks and frames do not matter.
    pub fn has(&mut self, words: &str) -> bool {
        input::clean(&self.screen().replace('│', " ")).contains(words)
    }

    #[track_caller]
    pub fn shows(&mut self, words: &str) -> &mut Self {
        assert!(self.has(words), "no {words:?} in\n{}", self.screen());
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, words: &str) -> &mut Self {
        assert!(!self.has(words), "{words:?} is in\n{}", self.screen());
        self
    }

    pub fn exported(&self, ending: &str) -> Vec<u8> {
        let paths = fs::read_dir(self.shop.home.exports())
            .unwrap()
            .map(|entry| entry.unwrap().path());
        paths
            .filter(|path| documents::has_extension(path, ending))
            .flat_map(|path| fs::read(path).unwrap())
            .collect()
    }
}
