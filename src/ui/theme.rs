//! Styles named by role. Colour is kept for what is abnormal, and never carries a meaning alone.

use std::env;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Style};

use crate::documents::Tone;

/// Yellow cannot be read on a light background.
const AMBER: Color = Color::Indexed(166);

pub const PLAIN: Style = Style::new();
pub const STRONG: Style = Style::new().bold();
pub const QUIET: Style = Style::new().dim();
pub const SELECTED: Style = Style::new().reversed();
pub const SIMULATED: Style = Style::new().fg(Color::Magenta).bold().reversed();
/// The colours of a graph's lines.
pub const SERIES: [Color; 5] = [
    Color::Reset,
    Color::Indexed(32),
    Color::Indexed(35),
    Color::Magenta,
    Color::Indexed(136),
];

pub fn text(tone: Tone) -> Style {
    match tone {
        Tone::Quiet => QUIET,
        Tone::Plain => PLAIN,
        Tone::Warning => Style::new().fg(AMBER),
        Tone::Alarm => STRONG.fg(Color::Red),
    }
}

pub fn selected_if(is_selected: bool) -> Style {
    if is_selected { SELECTED } else { PLAIN }
}

/// For a row that is filled from edge to edge.
pub fn bar(tone: Tone) -> Style {
    if tone > Tone::Plain {
        text(tone).bold().reversed()
    } else {
        text(tone)
    }
}

/// What the terminal can show.
#[derive(Debug, Clone, Copy)]
pub struct Capabilities {
    pub colour: bool,
    /// The Linux text console has a few hundred glyphs, and no Braille.
    pub all_glyphs: bool,
}

impl Capabilities {
    pub fn of_environment() -> Self {
        let term = env::var("TERM").unwrap_or_default();
        Self {
            colour: env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            all_glyphs: !term.starts_with("linux") && !term.starts_with("vt"),
        }
    }

    /// Replaces what the terminal cannot show.
    pub fn adapt(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if !self.colour {
                cell.set_fg(Color::Reset).set_bg(Color::Reset);
            }
            if self.all_glyphs {
                continue;
            }
            let plain = match cell.symbol() {
                "✓" => "+",
                "✗" | "×" => "x",
                "▶" | "›" => ">",
                "‹" => "<",
                "…" => "~",
                "▲" => "!",
                "Ø" | "Δ" => "D",
                "³" => "3",
                _ => continue,
            };
            cell.set_symbol(plain);
        }
    }
}
