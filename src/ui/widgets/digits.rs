//! Digits that can be read from two metres, made of the three block glyphs that every console has.
//!
//! A cell holds two dots, one above the other. `scale` makes each dot that many times as wide and as high.

use ratatui::text::Line;

const DOT_ROWS: usize = 5;
const DOT_COLUMNS: usize = 3;
const DIGIT_PATTERNS: [u32; 10] = [
    0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
];

struct Glyph {
    /// Five rows of three dots, one octal digit for each row, the top row first.
    pattern: u32,
    columns: usize,
}

impl Glyph {
    /// Any letter that is no part of a number is blank.
    fn of(letter: char) -> Self {
        let pattern = match letter {
            '0'..='9' => DIGIT_PATTERNS[letter as usize - '0' as usize],
            '.' => 0o00004,
            '-' => 0o00700,
            _ => 0,
        };
        let columns = if letter == '.' { 1 } else { DOT_COLUMNS };
        Self { pattern, columns }
    }

    /// With the gap that follows it.
    fn width(&self, scale: usize) -> usize {
        (self.columns + 1) * scale
    }

    fn has_dot(&self, x: usize, y: usize) -> bool {
        if x >= DOT_COLUMNS || y >= DOT_ROWS {
            return false;
        }
        let last_bit = DOT_ROWS * DOT_COLUMNS - 1;
        let bit = last_bit - (y * DOT_COLUMNS + x);
        self.pattern & (1 << bit) != 0
    }

    fn cell(&self, column: usize, row: usize, scale: usize) -> char {
        let upper = self.has_dot(column / scale, 2 * row / scale);
        let lower = self.has_dot(column / scale, (2 * row + 1) / scale);
        match (upper, lower) {
            (true, true) => '█',
            (true, false) => '▀',
            (false, true) => '▄',
            (false, false) => ' ',
        }
    }
}

pub fn height(scale: usize) -> usize {
    (DOT_ROWS * scale).div_ceil(2)
}

pub fn width(text: &str, scale: usize) -> usize {
    text.chars()
        .map(|letter| Glyph::of(letter).width(scale))
        .sum()
}

pub fn lines(text: &str, scale: usize) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for row in 0..height(scale) {
        let mut cells = String::new();
        for glyph in text.chars().map(Glyph::of) {
            for column in 0..glyph.width(scale) {
                cells.push(glyph.cell(column, row, scale));
            }
        }
        lines.push(Line::raw(cells));
    }
    lines
}
