//! The supervisor's console of every station. It can change nothing and stop nothing.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{io, thread};

use crossterm::event::{self, KeyModifiers};

use super::canvas::{Drawn, Hit, take_top};
use super::keyboard::{self, Focus, Input};
use super::prelude::*;
use super::terminal::Terminal;
use super::theme::{self, Capabilities};
use crate::base::i18n::Lang;
use crate::base::platform::signals::Ending;
use crate::documents::floor;
use crate::mqtt::floor::{Floor, Listener};

const FRAME: Duration = Duration::from_millis(100);
const PAGE_ROWS: usize = 10;

#[derive(Default)]
struct Overview {
    /// By name, because the order changes as alarms come and go.
    chosen: Option<String>,
    names: Vec<String>,
    drawn: Drawn,
}

impl Overview {
    fn cursor(&self) -> usize {
        self.names
            .iter()
            .position(|name| Some(name) == self.chosen.as_ref())
            .unwrap_or(0)
    }

    fn choose(&mut self, place: usize) {
        self.chosen = self.names.get(place).or(self.names.last()).cloned();
    }

    fn draw(&mut self, floor: &Floor, broker: &str, canvas: &mut Canvas<'_>, mut area: Rect) {
        let now = Instant::now();
        let (names, listing) = floor::stations(floor, now);
        self.names = names.into_iter().map(String::from).collect();
        canvas.cursor = self.cursor();
        let online = floor
            .known()
            .filter(|(_, station)| floor.is_online(station, now) == Some(true))
            .count();
        let mut top = take_top(&mut area, 1);
        let count = t!("floor.count", online = online, all = self.names.len());
        canvas.last_word(&mut top, &count, theme::text(Tone::Plain), None);
        canvas.word(
            &mut top,
            &format!(" Bengkel · {broker}"),
            theme::STRONG,
            None,
        );
        floor
            .trouble
            .iter()
            .for_each(|why| canvas.banner(&mut area, Tone::Alarm, why.as_str()));
        let language = (KeyCode::Char('L'), "English / Indonesia".into());
        canvas.footer(
            &mut area,
            vec![
                (KeyCode::Down, t!("floor.station")),
                language,
                (KeyCode::Char('q'), t!("key.quit")),
            ],
        );
        let ignored = or_empty((floor.ignored > 0).then(|| t!("floor.ignored", n = floor.ignored)));
        let title = t!("floor.read_only") + &ignored;
        let [list, detail] = match area.width {
            140.. => Layout::horizontal([Fill(1), Fill(1)]).areas(area),
            _ => Layout::vertical([
                Length((self.names.len() as u16 + 4).clamp(5, (area.height / 2).max(5))),
                Fill(1),
            ])
            .areas(area),
        };
        let inside = canvas.frame(list, &title, Tone::Plain);
        canvas.list(inside, &listing, &t!("floor.empty"));
        if let Some((name, station)) = self
            .names
            .get(canvas.cursor)
            .and_then(|name| floor.stations.get_key_value(name))
        {
            let mut inside = canvas.frame(detail, name, Tone::Plain);
            canvas.put_document(&mut inside, &floor::station(floor, station, now));
        }
    }

    /// Whether to go on.
    fn handle(&mut self, heard: &event::Event) -> bool {
        let key = match (heard.as_key_press_event(), heard.as_mouse_event()) {
            (Some(key), _)
                if key.modifiers.contains(KeyModifiers::CONTROL)
                    && key.code == KeyCode::Char('c') =>
            {
                return false;
            }
            (Some(key), _) => key.code,
            (_, Some(mouse)) => match (
                mouse.kind,
                self.drawn
                    .hits
                    .iter()
                    .find(|(area, _)| area.contains((mouse.column, mouse.row).into())),
            ) {
                (event::MouseEventKind::ScrollDown, _) => KeyCode::Down,
                (event::MouseEventKind::ScrollUp, _) => KeyCode::Up,
                (event::MouseEventKind::Down(_), Some((_, Hit::Key(key)))) => *key,
                (event::MouseEventKind::Down(_), Some((_, Hit::Row(row)))) => {
                    self.choose(*row);
                    KeyCode::Null
                }
                _ => KeyCode::Null,
            },
            _ => KeyCode::Null,
        };
        match key {
            KeyCode::Char('L') => Lang::current().other().select(),
            KeyCode::Up => self.choose(self.cursor().saturating_sub(1)),
            KeyCode::Down | KeyCode::Tab => self.choose(self.cursor() + 1),
            KeyCode::PageUp => self.choose(self.cursor().saturating_sub(PAGE_ROWS)),
            KeyCode::PageDown => self.choose(self.cursor() + PAGE_ROWS),
            KeyCode::Home => self.chosen = None,
            KeyCode::End => self.choose(usize::MAX),
            _ => {}
        }
        key != KeyCode::Char('q')
    }
}

struct KeyReceiver(Sender<Input>);

impl keyboard::Receiver for KeyReceiver {
    fn stop(&mut self) {}

    fn input(&mut self, input: Input) {
        let _ = self.0.send(input);
    }

    fn focus(&self) -> Focus {
        Focus::default()
    }
}

pub fn run(listener: &Listener, broker: &str) -> io::Result<()> {
    let (ending, mut terminal) = (Ending::watch()?, Terminal::take()?);
    let (mut overview, capabilities) = (Overview::default(), Capabilities::of_environment());
    let (sender, inputs) = mpsc::channel();
    thread::Builder::new()
        .name("keys".into())
        .spawn(|| keyboard::read_until_closed(&mut KeyReceiver(sender)))?;
    while terminal.is_ours() && !ending.is_asked() {
        let shown = terminal.show(|buffer| {
            let area = buffer.area;
            let mut canvas = Canvas {
                buffer,
                capabilities,
                cursor: 0,
                drawn: Drawn::default(),
            };
            overview.draw(&listener.floor(), broker, &mut canvas, area);
            overview.drawn = canvas.drawn;
            capabilities.adapt(buffer);
            None
        });
        if !ending.is_asked() {
            shown?;
        }
        let goes_on = match inputs.recv_timeout(FRAME) {
            Ok(input) => overview.handle(&input.event),
            Err(RecvTimeoutError::Timeout) => true,
            Err(RecvTimeoutError::Disconnected) => false,
        };
        if !goes_on {
            break;
        }
    }
    Ok(())
}
