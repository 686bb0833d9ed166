//! What the operator is told about a line that is not sent as it was written.

use crate::base::i18n::Text;
use crate::base::quantities::{Rpm, Seconds};
use crate::machines::lathe::rules::MAX_LINE_CHARS;

/// Something that was changed or left out, or that may be misread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remark {
    OpenComment,
    /// A line that starts with `/` was left out.
    BlockDeleted,
    /// A line that starts with `/` was kept.
    BlockKept,
    DiametersHalved,
    /// With the number of the G code.
    CodeDropped(f64),
    ToolChange,
    ToolWithoutChange,
    /// T0303 is tool 3 with offset 3.
    ToolWithOffset {
        tool: u16,
        offset: u16,
    },
    ToolAlreadyFitted {
        tool: u16,
        offset: u16,
    },
    OptionalStop,
    FeedPerTurn,
    SpeedLimitDropped(Rpm),
    RadiusKept,
    MayBeDiameter,
    MayBeMilliseconds(Seconds),
}

impl Remark {
    /// Whether the line does just what its writer meant, although it is sent in other words.
    pub fn is_routine(self) -> bool {
        matches!(
            self,
            Self::DiametersHalved
                | Self::CodeDropped(_)
                | Self::ToolChange
                | Self::ToolWithOffset { .. }
                | Self::ToolAlreadyFitted { .. }
                | Self::OptionalStop
                | Self::FeedPerTurn
                | Self::SpeedLimitDropped(_)
        )
    }

    pub fn describe(self) -> Text {
        match self {
            Self::OpenComment => msg!("gcode.open_comment"),
            Self::BlockDeleted => msg!("gcode.deleted"),
            Self::BlockKept => msg!("gcode.undeleted"),
            Self::DiametersHalved => msg!("gcode.diameters"),
            Self::CodeDropped(code) => msg!("gcode.dropped", code = code),
            Self::ToolChange => msg!("gcode.tool_change"),
            Self::ToolWithoutChange => msg!("gcode.tool_only"),
            Self::ToolWithOffset { tool, offset } => {
                msg!(
                    "gcode.tool_offset",
                    word = tool_word(tool, offset),
                    tool = tool
                )
            }
            Self::ToolAlreadyFitted { tool, offset } => {
                msg!(
                    "gcode.tool_fitted",
                    word = tool_word(tool, offset),
                    tool = tool
                )
            }
            Self::OptionalStop => msg!("gcode.optional_stop"),
            Self::FeedPerTurn => msg!("gcode.per_turn_sent"),
            Self::SpeedLimitDropped(limit) => msg!("gcode.limit_dropped", limit = limit),
            Self::RadiusKept => msg!("gcode.arc_radius_kept"),
            Self::MayBeDiameter => msg!("gcode.fanuc_diameter"),
            Self::MayBeMilliseconds(dwell) => msg!("gcode.fanuc_dwell", n = dwell),
        }
    }
}

fn tool_word(tool: u16, offset: u16) -> String {
    format!("T{tool:02}{offset:02}")
}

/// Why a line has no exact form that GRBL takes. The numbers are those of G codes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Untranslatable {
    PerTurnWithoutSpeed,
    FeedFromOtherMode,
    /// G98 or G99, in a program that also has G93, G94 or G95.
    UnclearFeedMode(f64),
    UnlikelyFeedPerTurn,
    G50WithAxes,
    FanucCycle(f64),
    ArcLineTooLong,
}

impl Untranslatable {
    pub fn describe(self) -> Text {
        match self {
            Self::PerTurnWithoutSpeed => msg!("gcode.per_turn_no_speed"),
            Self::FeedFromOtherMode => msg!("gcode.feed_mode_changed"),
            Self::UnclearFeedMode(code) => msg!("gcode.feed_mode_unclear", code = code),
            Self::UnlikelyFeedPerTurn => msg!("gcode.per_turn_unlikely"),
            Self::G50WithAxes => msg!("gcode.limit_with_axis"),
            Self::FanucCycle(code) => msg!("gcode.fanuc_cycle", code = code),
            Self::ArcLineTooLong => msg!("gcode.arc_too_long", n = MAX_LINE_CHARS),
        }
    }
}
