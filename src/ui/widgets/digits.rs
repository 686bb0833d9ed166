//! Digits that can be read from two metres, made of the three block glyphs that every console has.

use ratatui::style::Style;
use ratatui::text::Line;

/// Five rows of three dots, one octal digit for each row.
fn dots(c: char) -> (u32, usize) {
    const DIGITS: [u32; 10] = [
        0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717,
    ];
    match c {
        '.' => (0o00004, 1),
        '-' => (0o00700, 3),
        _ => (c.to_digit(10).map_or(0, |digit| DIGITS[digit as usize]), 3),
    }
}

pub fn height(scale: usize) -> usize {
    (5 * scale).div_ceil(2)
}

pub fn width(text: &str, scale: usize) -> usize {
    text.chars().map(|c| (dots(c).1 + 1) * scale).sum()
}

pub fn lines(text: &str, scale: usize, style: Style) -> Vec<Line<'static>> {
    let lit = |pattern: u32, x: usize, y: usize| {
        y < 5 && x < 3 && pattern >> (3 * (4 - y) + 2 - x) & 1 == 1
    };
    let row = |row: usize| -> String {
        let glyph = |(pattern, columns): (u32, usize)| {
            (0..(columns + 1) * scale).map(move |x| {
                match [0, 1].map(|half| lit(pattern, x / scale, (2 * row + half) / scale)) {
                    [true, true] => '█',
                    [true, false] => '▀',
                    [false, true] => '▄',
                    [false, false] => ' ',
                }
            })
        };
        text.chars().map(dots).flat_map(glyph).collect()
    };
    (0..height(scale))
        .map(|index| Line::styled(row(index), style))
        .collect()
}
