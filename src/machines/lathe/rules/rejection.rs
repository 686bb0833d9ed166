//! Why GRBL refuses a line, and what to do about it.

use super::MAX_LINE_CHARS;
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input::excerpt;

/// The number in an `error:` reply. A controller may send others than those named here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GrblError(pub u16);

impl GrblError {
    pub const EXPECTED_LETTER: Self = Self(1);
    pub const BAD_NUMBER: Self = Self(2);
    pub const INVALID_STATEMENT: Self = Self(3);
    pub const NEGATIVE_VALUE: Self = Self(4);
    pub const HOMING_DISABLED: Self = Self(5);
    pub const STEP_PULSE_TOO_SHORT: Self = Self(6);
    pub const NOT_IDLE: Self = Self(8);
    pub const LOCKED: Self = Self(9);
    pub const SOFT_LIMITS_NEED_HOMING: Self = Self(10);
    pub const LINE_TOO_LONG: Self = Self(11);
    pub const JOG_BEYOND_TRAVEL: Self = Self(15);
    pub const INVALID_JOG: Self = Self(16);
    pub const UNSUPPORTED: Self = Self(20);
    pub const MODAL_GROUP_CONFLICT: Self = Self(21);
    pub const NO_FEED: Self = Self(22);
    pub const CODE_NOT_INTEGER: Self = Self(23);
    pub const AXIS_COMMAND_CONFLICT: Self = Self(24);
    pub const WORD_REPEATED: Self = Self(25);
    pub const NO_AXIS_WORDS: Self = Self(26);
    pub const INVALID_LINE_NUMBER: Self = Self(27);
    pub const VALUE_MISSING: Self = Self(28);
    pub const UNSUPPORTED_SYSTEM: Self = Self(29);
    pub const G53_NEEDS_STRAIGHT_MOVE: Self = Self(30);
    pub const AXIS_WORDS_WITHOUT_MOTION: Self = Self(31);
    pub const NO_AXIS_WORDS_IN_PLANE: Self = Self(32);
    pub const INVALID_TARGET: Self = Self(33);
    pub const ARC_RADIUS_TOO_SMALL: Self = Self(34);
    pub const NO_OFFSETS_IN_PLANE: Self = Self(35);
    pub const UNUSED_WORDS: Self = Self(36);
    pub const TOOL_LENGTH_AXIS: Self = Self(37);
    pub const TOOL_NUMBER_TOO_LARGE: Self = Self(38);

    /// Whether an arc in the wrong plane could be the cause.
    pub fn is_about_arc(self) -> bool {
        matches!(
            self,
            Self::NO_AXIS_WORDS_IN_PLANE
                | Self::INVALID_TARGET
                | Self::ARC_RADIUS_TOO_SMALL
                | Self::NO_OFFSETS_IN_PLANE
        )
    }

    /// Blames one word of the line.
    pub fn at(self, word: impl Into<String>) -> Rejection {
        Rejection {
            error: self,
            word: word.into(),
        }
    }
}

/// A line that GRBL refuses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rejection {
    pub error: GrblError,
    /// Empty if no single word is to blame.
    pub word: String,
}

impl From<GrblError> for Rejection {
    fn from(error: GrblError) -> Self {
        error.at(String::new())
    }
}

impl Rejection {
    fn advice(&self) -> String {
        let word = excerpt(&self.word);
        match self.error {
            GrblError::EXPECTED_LETTER => match word.as_str() {
                "," => t!("gcode.comma"),
                "$" => t!("gcode.system_line"),
                _ => t!("gcode.stray", word = word),
            },
            GrblError::BAD_NUMBER => t!("gcode.no_number", word = word),
            GrblError::NEGATIVE_VALUE => t!("gcode.negative", word = word),
            GrblError::LINE_TOO_LONG => t!("gcode.too_long", n = MAX_LINE_CHARS),
            GrblError::UNSUPPORTED => match word.as_str() {
                "G43" => t!("gcode.tool_length", word = word),
                "G95" => t!("gcode.per_turn"),
                "G96" | "G50" => t!("gcode.surface_speed", word = word),
                _ if word.starts_with(['U', 'W']) => t!("gcode.relative_word", word = word),
                _ => t!("gcode.unsupported", word = word),
            },
            GrblError::CODE_NOT_INTEGER => t!("gcode.unsupported", word = word),
            GrblError::MODAL_GROUP_CONFLICT | GrblError::AXIS_COMMAND_CONFLICT => {
                t!("gcode.conflict", word = word)
            }
            GrblError::NO_FEED => t!("gcode.no_feed"),
            GrblError::WORD_REPEATED => t!("gcode.repeated", word = word),
            GrblError::NO_AXIS_WORDS => t!("gcode.no_axis"),
            GrblError::VALUE_MISSING => t!("gcode.no_value"),
            GrblError::G53_NEEDS_STRAIGHT_MOVE => t!("gcode.machine_move"),
            GrblError::AXIS_WORDS_WITHOUT_MOTION => t!("gcode.no_motion"),
            GrblError::NO_AXIS_WORDS_IN_PLANE | GrblError::NO_OFFSETS_IN_PLANE => {
                t!("gcode.arc_plane")
            }
            GrblError::INVALID_TARGET => t!("gcode.arc_end"),
            GrblError::ARC_RADIUS_TOO_SMALL => t!("gcode.arc_radius"),
            GrblError::UNUSED_WORDS => t!("gcode.unused", word = word),
            GrblError::TOOL_NUMBER_TOO_LARGE => t!("gcode.tool_number", word = word),
            GrblError(number) => t!("gcode.refused", n = number),
        }
    }
}

impl UserError for Rejection {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        Text::in_both(|| format!("{} (error:{})", self.advice(), self.error.0))
    }
}
