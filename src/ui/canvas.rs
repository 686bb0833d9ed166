//! The buffer that a frame is drawn into, with what can be clicked in it.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Padding, Widget};
use textwrap::{Options, WordSplitter, WrapAlgorithm};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::{self, Capabilities};
use crate::base::ids::MachineId;
use crate::base::input::printable;
use crate::documents::Tone;

/// A few words, and how much they stand out.
pub type Note = (Tone, String);

/// What a click on some part of the screen means.
#[derive(Debug, Clone, PartialEq)]
pub enum Hit {
    Key(KeyCode),
    Row(usize),
    Tab(usize),
    Field(usize),
    Machine(MachineId),
}

/// What handling the next input needs to know of the last frame.
#[derive(Default)]
pub struct Drawn {
    pub hits: Vec<(Rect, Hit)>,
    /// How many places the cursor has in the page.
    pub rows: usize,
    /// Where typed text goes.
    pub caret: Option<Position>,
}

impl Drawn {
    /// What was drawn last lies on top.
    pub fn hit_at(&self, position: Position) -> Option<Hit> {
        let (_, hit) = self
            .hits
            .iter()
            .rfind(|(area, _)| area.contains(position))?;
        Some(hit.clone())
    }
}

/// One frame while it is being drawn. Each widget adds its own methods.
pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub capabilities: Capabilities,
    /// The page's cursor, as a row of its list.
    pub cursor: usize,
    pub drawn: Drawn,
}

/// Cuts text to a width, with a mark if anything is lost.
pub fn truncated(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text;
    }
    let Some(room) = width.checked_sub(1) else {
        return String::new();
    };
    let mut kept = String::new();
    let mut used = 0;
    for letter in text.chars() {
        used += letter.width().unwrap_or(0);
        if used > room {
            break;
        }
        kept.push(letter);
    }
    kept.push('…');
    kept
}

/// Cuts or fills text to exactly this width.
pub fn padded(text: &str, width: usize) -> String {
    let text = truncated(text, width);
    let fill = " ".repeat(width.saturating_sub(text.width()));
    text + &fill
}

/// Lines after the first are indented as far as `prefix` is wide.
pub fn wrapped(prefix: &str, text: &str, style: Style, width: u16) -> Vec<Line<'static>> {
    let indent = " ".repeat(prefix.width());
    let options = Options::new(usize::from(width).max(indent.len() + 1))
        .initial_indent(prefix)
        .subsequent_indent(&indent)
        .word_splitter(WordSplitter::NoHyphenation)
        .wrap_algorithm(WrapAlgorithm::FirstFit);
    textwrap::wrap(&printable(text), options)
        .into_iter()
        .map(|line| Line::styled(line.into_owned(), style))
        .collect()
}

/// Wraps each text in the style of its tone.
pub fn paragraphs<T: ToString>(
    texts: impl IntoIterator<Item = (Tone, T)>,
    width: u16,
) -> Vec<Line<'static>> {
    texts
        .into_iter()
        .flat_map(|(tone, text)| wrapped("", &text.to_string(), theme::text(tone), width))
        .collect()
}

/// Takes rows off the top of an area.
pub fn take_top(area: &mut Rect, rows: usize) -> Rect {
    let height = rows.min(area.height.into()) as u16;
    let taken = Rect { height, ..*area };
    area.y = taken.bottom();
    area.height -= height;
    taken
}

/// Takes rows off the bottom of an area.
pub fn take_bottom(area: &mut Rect, rows: usize) -> Rect {
    let height = rows.min(area.height.into()) as u16;
    area.height -= height;
    Rect {
        y: area.bottom(),
        height,
        ..*area
    }
}

/// Takes columns off the left of an area.
pub fn take_left(area: &mut Rect, columns: usize) -> Rect {
    let width = columns.min(area.width.into()) as u16;
    let taken = Rect { width, ..*area };
    area.x = taken.right();
    area.width -= width;
    taken
}

/// Takes columns off the right of an area.
fn take_right(area: &mut Rect, columns: usize) -> Rect {
    let width = columns.min(area.width.into()) as u16;
    area.width -= width;
    Rect {
        x: area.right(),
        width,
        ..*area
    }
}

/// The top edge of a frame, between its corners.
pub fn top_edge(frame: Rect) -> Rect {
    Rect {
        x: frame.x + 1,
        y: frame.y,
        width: frame.width.saturating_sub(2),
        height: frame.height.min(1),
    }
}

impl<'a> Canvas<'a> {
    pub fn new(buffer: &'a mut Buffer, capabilities: Capabilities, cursor: usize) -> Self {
        Self {
            buffer,
            capabilities,
            cursor,
            drawn: Drawn::default(),
        }
    }

    /// Ends the frame, replacing whatever the terminal cannot show.
    pub fn finish(self) -> Drawn {
        self.capabilities.adapt(self.buffer);
        self.drawn
    }

    /// Writes as many of the lines as fit.
    pub fn lines<'l>(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'l>>) {
        for (row, line) in area.rows().zip(lines) {
            self.buffer.set_line(row.x, row.y, &line, row.width);
        }
    }

    /// Writes at the top of the area, and takes the rows used off it.
    pub fn put(&mut self, area: &mut Rect, lines: Vec<Line<'_>>) {
        let rows = take_top(area, lines.len());
        self.lines(rows, lines);
    }

    /// The same, for one text that is wrapped to the area.
    pub fn paragraph(&mut self, area: &mut Rect, tone: Tone, text: impl ToString) {
        let lines = paragraphs([(tone, text)], area.width);
        self.put(area, lines);
    }

    /// Writes at the left of a row, and takes the columns used off it.
    pub fn label(&mut self, row: &mut Rect, text: &str, style: Style) -> Rect {
        let span = Span::styled(truncated(text, row.width.into()), style);
        let used = take_left(row, span.width());
        self.lines(used, [span.into()]);
        used
    }

    /// Writes at the right of a row, and takes the columns used off it.
    pub fn label_right(&mut self, row: &mut Rect, text: &str, style: Style) -> Rect {
        let mut room = take_right(row, text.width());
        self.label(&mut room, text, style)
    }

    /// A label that can be clicked.
    pub fn button(&mut self, row: &mut Rect, text: &str, style: Style, hit: Hit) {
        let used = self.label(row, text, style);
        self.on_click(used, hit);
    }

    pub fn on_click(&mut self, area: Rect, hit: Hit) {
        self.drawn.hits.push((area, hit));
    }

    /// Draws a border, and gives the area inside it.
    pub fn frame(&mut self, area: Rect, title: &str) -> Rect {
        let block = Block::bordered()
            .border_style(theme::QUIET)
            .padding(Padding::horizontal(1));
        let inside = block.inner(area);
        block.render(area, self.buffer);
        if !title.is_empty() {
            let style = theme::STRONG.not_dim();
            self.label(&mut top_edge(area), &format!(" {title} "), style);
        }
        inside
    }
}
