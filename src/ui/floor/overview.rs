//! The list of stations, with the details of the selected one.

use std::ops::ControlFlow;
use std::time::Instant;

use crossterm::event::{Event, KeyModifiers, MouseEvent, MouseEventKind};
use ratatui::buffer::Buffer;
use ratatui::layout::Position;

use crate::base::i18n::Lang;
use crate::documents;
use crate::mqtt::floor::Floor;
use crate::ui::canvas::{Drawn, Hit, take_top};
use crate::ui::keys::PAGE_ROWS;
use crate::ui::prelude::*;
use crate::ui::theme::{self, Capabilities};
use crate::ui::widgets::bars::KeyHint;

/// From this width on, the details stand beside the list.
const SIDE_BY_SIDE_WIDTH: u16 = 140;
/// The frame, the headings and a spare row.
const LIST_EXTRA_ROWS: u16 = 4;
const MIN_LIST_HEIGHT: u16 = 5;

/// The state of the supervisor's one screen.
#[derive(Default)]
pub struct Overview {
    broker: String,
    /// By name, because the order changes as alarms come and go.
    selected: Option<String>,
    /// The stations, in the order in which they were last drawn.
    names: Vec<String>,
    drawn: Drawn,
}

fn key_hints() -> Vec<KeyHint> {
    vec![
        KeyHint::new(KeyCode::Down, t!("floor.station")),
        KeyHint::new(KeyCode::Char('L'), "English / Indonesia"),
        KeyHint::new(KeyCode::Char('q'), t!("key.quit")),
    ]
}

impl Overview {
    pub fn new(broker: &str) -> Self {
        Self {
            broker: broker.to_owned(),
            ..Self::default()
        }
    }

    fn cursor(&self) -> usize {
        self.names
            .iter()
            .position(|name| Some(name) == self.selected.as_ref())
            .unwrap_or(0)
    }

    fn select(&mut self, row: usize) {
        self.selected = self.names.get(row).or(self.names.last()).cloned();
    }

    pub fn draw(&mut self, floor: &Floor, buffer: &mut Buffer, capabilities: Capabilities) {
        let now = Instant::now();
        let (names, listing) = documents::floor::stations(floor, now);
        self.names = names.into_iter().map(String::from).collect();

        let mut area = buffer.area;
        let mut canvas = Canvas::new(buffer, capabilities, self.cursor());
        self.draw_header(floor, now, &mut canvas, take_top(&mut area, 1));
        if let Some(why) = &floor.trouble {
            canvas.banner(&mut area, Tone::Alarm, why.as_str());
        }
        canvas.footer(&mut area, key_hints());

        let [list, details] = self.layout(area).areas(area);
        let mut title = t!("floor.read_only");
        if floor.ignored > 0 {
            title += &t!("floor.ignored", n = floor.ignored);
        }
        let inside = canvas.frame(list, &title);
        canvas.list(inside, &listing, &t!("floor.empty"));
        if let Some(name) = self.names.get(canvas.cursor)
            && let Some(station) = floor.stations.get(name)
        {
            let mut inside = canvas.frame(details, name);
            canvas.put_document(&mut inside, &documents::floor::station(floor, station, now));
        }
        self.drawn = canvas.finish();
    }

    fn draw_header(&self, floor: &Floor, now: Instant, canvas: &mut Canvas<'_>, mut row: Rect) {
        let online = floor
            .known()
            .filter(|(_, station)| floor.is_online(station, now) == Some(true))
            .count();
        let count = t!("floor.count", online = online, all = self.names.len());
        canvas.label_right(&mut row, &count, theme::PLAIN);
        let title = format!(" Bengkel · {}", self.broker);
        canvas.label(&mut row, &title, theme::STRONG);
    }

    /// Splits the area between the list and the details.
    fn layout(&self, area: Rect) -> Layout {
        if area.width >= SIDE_BY_SIDE_WIDTH {
            return Layout::horizontal([Fill(1), Fill(1)]);
        }
        let wanted = self.names.len() as u16 + LIST_EXTRA_ROWS;
        let height = wanted.min(area.height / 2).max(MIN_LIST_HEIGHT);
        Layout::vertical([Length(height), Fill(1)])
    }

    /// Breaks when the user quits.
    pub fn handle_input(&mut self, event: &Event) -> ControlFlow<()> {
        if let Some(mouse) = event.as_mouse_event() {
            return self.handle_mouse(mouse);
        }
        let Some(key) = event.as_key_press_event() else {
            return ControlFlow::Continue(());
        };
        if key.modifiers.contains(KeyModifiers::CONTROL) && key.code == KeyCode::Char('c') {
            return ControlFlow::Break(());
        }
        self.handle_key(key.code)
    }

    fn handle_mouse(&mut self, mouse: MouseEvent) -> ControlFlow<()> {
        let hit = self.drawn.hit_at(Position::new(mouse.column, mouse.row));
        match (mouse.kind, hit) {
            (MouseEventKind::ScrollDown, _) => self.handle_key(KeyCode::Down),
            (MouseEventKind::ScrollUp, _) => self.handle_key(KeyCode::Up),
            (MouseEventKind::Down(_), Some(Hit::Key(key))) => self.handle_key(key),
            (MouseEventKind::Down(_), Some(Hit::Row(row))) => {
                self.select(row);
                ControlFlow::Continue(())
            }
            _ => ControlFlow::Continue(()),
        }
    }

    fn handle_key(&mut self, key: KeyCode) -> ControlFlow<()> {
        let cursor = self.cursor();
        match key {
            KeyCode::Char('q') => return ControlFlow::Break(()),
            KeyCode::Char('L') => Lang::current().other().select(),
            KeyCode::Up => self.select(cursor.saturating_sub(1)),
            KeyCode::Down | KeyCode::Tab => self.select(cursor + 1),
            KeyCode::PageUp => self.select(cursor.saturating_sub(PAGE_ROWS)),
            KeyCode::PageDown => self.select(cursor + PAGE_ROWS),
            KeyCode::Home => self.selected = None,
            KeyCode::End => self.selected = self.names.last().cloned(),
            _ => {}
        }
        ControlFlow::Continue(())
    }
}
