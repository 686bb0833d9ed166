//! Why GRBL refuses a line, and the cure.

use super::MAX_LINE_CHARS;
use crate::base::i18n::Text;
use crate::base::input::excerpt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    /// The number in GRBL's `error:` reply.
    pub code: u16,
    pub word: String,
}

impl From<u16> for Rejection {
    fn from(code: u16) -> Self {
        Self {
            code,
            word: String::new(),
        }
    }
}

impl Rejection {
    fn advice(&self) -> String {
        let word = excerpt(&self.word);
        match (self.code, word.as_str()) {
            (1, ",") => t!("gcode.comma"),
            (1, "$") => t!("gcode.system_line"),
            (1, _) => t!("gcode.stray", word = word),
            (2, _) => t!("gcode.no_number", word = word),
            (4, _) => t!("gcode.negative", word = word),
            (11, _) => t!("gcode.too_long", n = MAX_LINE_CHARS),
            (20, "G95") => t!("gcode.per_turn"),
            (20, "G96" | "G50") => t!("gcode.surface_speed", word = word),
            (20, _) if word.starts_with(['U', 'W']) => t!("gcode.relative_word", word = word),
            (20 | 23, _) => t!("gcode.unsupported", word = word),
            (21 | 24, _) => t!("gcode.conflict", word = word),
            (22, _) => t!("gcode.no_feed"),
            (25, _) => t!("gcode.repeated", word = word),
            (26, _) => t!("gcode.no_axis"),
            (28, _) => t!("gcode.no_value"),
            (30, _) => t!("gcode.machine_move"),
            (31, _) => t!("gcode.no_motion"),
            (32 | 35, _) => t!("gcode.arc_plane"),
            (33, _) => t!("gcode.arc_end"),
            (34, _) => t!("gcode.arc_radius"),
            (36, _) => t!("gcode.unused", word = word),
            (38, _) => t!("gcode.tool_number", word = word),
            (code, _) => t!("gcode.refused", n = code),
        }
    }

    pub fn describe(&self) -> Text {
        Text::in_both(|| format!("{} (error:{})", self.advice(), self.code))
    }
}
