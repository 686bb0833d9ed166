//! The buffer that a frame is drawn into, with what can be clicked in it.

use crossterm::event::KeyCode;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, Padding, Widget};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::theme::{self, Capabilities};
use crate::base::ids::MachineId;
use crate::base::input::printable;
use crate::documents::Tone;

#[derive(Debug, Clone, PartialEq)]
pub enum Hit {
    Key(KeyCode),
    Row(usize),
    Tab(usize),
    Field(usize),
    Machine(MachineId),
}

/// What drawing found out.
#[derive(Default)]
pub struct Drawn {
    pub hits: Vec<(Rect, Hit)>,
    /// How many places the cursor has in the page.
    pub rows: usize,
    pub caret: Option<Position>,
}

pub struct Canvas<'a> {
    pub buffer: &'a mut Buffer,
    pub capabilities: Capabilities,
    pub cursor: usize,
    pub drawn: Drawn,
}

/// Cut to a width, with a mark if anything is lost.
pub fn fitted(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text;
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used <= width
    };
    text.chars()
        .take_while(fits)
        .chain((width > 0).then_some('…'))
        .collect()
}

pub fn padded(text: &str, width: usize) -> String {
    let text = fitted(text, width);
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// Lines after the first are indented as far as `lead` is wide.
pub fn wrapped(lead: &str, text: &str, style: Style, width: u16) -> Vec<Line<'static>> {
    let indent = " ".repeat(lead.width());
    let options = textwrap::Options::new(usize::from(width).max(indent.len() + 1))
        .initial_indent(lead)
        .subsequent_indent(&indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .wrap_algorithm(textwrap::WrapAlgorithm::FirstFit);
    textwrap::wrap(&printable(text), options)
        .into_iter()
        .map(|line| Line::styled(line.into_owned(), style))
        .collect()
}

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
    let taken = Rect {
        height: rows.min(area.height.into()) as u16,
        ..*area
    };
    (area.y, area.height) = (taken.bottom(), area.height - taken.height);
    taken
}

pub fn take_bottom(area: &mut Rect, rows: usize) -> Rect {
    let height = rows.min(area.height.into()) as u16;
    area.height -= height;
    Rect {
        y: area.bottom(),
        height,
        ..*area
    }
}

impl Canvas<'_> {
    pub fn lines<'l>(&mut self, area: Rect, lines: impl IntoIterator<Item = Line<'l>>) {
        for (row, line) in area.rows().zip(lines) {
            self.buffer.set_line(row.x, row.y, &line, row.width);
        }
    }

    /// Writes at the top of the area, and takes the rows used off it.
    pub fn put(&mut self, area: &mut Rect, lines: Vec<Line<'_>>) {
        self.lines(take_top(area, lines.len()), lines);
    }

    pub fn paragraph(&mut self, area: &mut Rect, tone: Tone, text: impl ToString) {
        self.put(area, paragraphs([(tone, text)], area.width));
    }

    /// Writes at the left of a row, and takes the columns used off it.
    pub fn word(&mut self, row: &mut Rect, text: &str, style: Style, hit: Option<Hit>) {
        let span = Span::styled(fitted(text, row.width.into()), style);
        let used = Rect {
            width: span.width() as u16,
            ..*row
        };
        self.lines(used, [span.into()]);
        self.drawn.hits.extend(hit.map(|hit| (used, hit)));
        (row.x, row.width) = (used.right(), row.width.saturating_sub(used.width));
    }

    /// The same, at the right.
    pub fn last_word(&mut self, row: &mut Rect, text: &str, style: Style, hit: Option<Hit>) {
        let width = text.width().min(row.width.into()) as u16;
        row.width -= width;
        self.word(
            &mut Rect {
                x: row.right(),
                width,
                ..*row
            },
            text,
            style,
            hit,
        );
    }

    /// Gives the inside.
    pub fn frame(&mut self, area: Rect, title: &str, tone: Tone) -> Rect {
        let border = theme::text(if tone == Tone::Plain {
            Tone::Quiet
        } else {
            tone
        });
        let block = Block::bordered()
            .border_style(border)
            .padding(Padding::horizontal(1));
        let inside = block.inner(area);
        block.render(area, self.buffer);
        if !title.is_empty() && area.height > 0 {
            let mut row = Rect {
                x: area.x + 1,
                width: area.width.saturating_sub(2),
                height: 1,
                ..area
            };
            self.word(
                &mut row,
                &format!(" {title} "),
                theme::text(tone).bold().not_dim(),
                None,
            );
        }
        inside
    }
}
