//! The lines in square brackets, which answer `$I`, `$G` and `$#`.

use super::{Coordinates, parse_coordinates, parse_number};
use crate::machines::lathe::rules::lathe_config::XScale;
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::offsets::StoredPosition;

/// The modes that a program is checked in.
pub const PROGRAM_MODES: [&str; 6] = ["G0", "G17", "G21", "G90", "G94", "G54"];

/// What a line of `$#` gives the position of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OffsetName {
    System(WorkSystem),
    Stored(StoredPosition),
    /// G92.
    Shift,
    /// grblHAL gives a tool an offset along every axis.
    Tool,
}

/// One of grblHAL's modes that change what a line means, and that a line cannot switch off for itself.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StrayMode {
    /// G7 halves every X word, a jog's too.
    Diameter,
    /// G96 takes S for metres a minute.
    SurfaceSpeed,
    /// G51 multiplies every length.
    Scaling,
}

impl StrayMode {
    pub fn cancelling_code(self) -> &'static str {
        match self {
            Self::Diameter => "G8",
            Self::SurfaceSpeed => "G97",
            Self::Scaling => "G50",
        }
    }
}

/// The answer to `$G`, as far as a sender needs it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ReportedModes {
    /// None for those that stock GRBL lacks, such as G59.1.
    pub system: Option<WorkSystem>,
    /// Only grblHAL's lathe mode has G7.
    pub x_scale: XScale,
    pub has_surface_speed: bool,
    pub is_scaled: bool,
    pub has_program_modes: bool,
}

impl ReportedModes {
    fn parse(list: &str) -> Self {
        let has = |code: &str| list.split(' ').any(|word| word == code);
        Self {
            system: list.split(' ').find_map(work_system),
            x_scale: if has("G7") {
                XScale::Diameter
            } else {
                XScale::Radius
            },
            has_surface_speed: has("G96"),
            is_scaled: list.split(' ').any(|word| word.starts_with("G51")),
            has_program_modes: PROGRAM_MODES.into_iter().all(has),
        }
    }
}

/// A line that is neither an answer nor a report.
#[derive(Debug, Clone, PartialEq)]
pub enum Feedback {
    Version(String),
    Firmware(String),
    Buffers {
        planner_blocks: usize,
        receive_bytes: usize,
    },
    Modes(ReportedModes),
    Offset(OffsetName, Coordinates),
    /// Along Z, in the units of `$13`.
    ToolLength(f64),
    /// A message, a start-up line, or a setting whose value is text.
    Other,
}

impl Feedback {
    /// Reads what stands between `[` and `]`.
    pub(super) fn parse(body: &str) -> Self {
        Self::parse_known(body).unwrap_or(Self::Other)
    }

    fn parse_known(body: &str) -> Option<Self> {
        let (name, value) = body.split_once(':')?;
        let offset = |name: OffsetName| {
            let list = value.split(':').next()?;
            Some(Self::Offset(name, parse_coordinates(list)?))
        };
        match name {
            "VER" => Some(Self::Version(value.to_owned())),
            "FIRMWARE" => Some(Self::Firmware(value.to_owned())),
            "OPT" => Self::parse_buffers(value),
            "GC" => Some(Self::Modes(ReportedModes::parse(value))),
            "TLO" => offset(OffsetName::Tool).or(parse_number(value).map(Self::ToolLength)),
            "G28" => offset(OffsetName::Stored(StoredPosition::G28)),
            "G30" => offset(OffsetName::Stored(StoredPosition::G30)),
            "G92" => offset(OffsetName::Shift),
            _ => offset(OffsetName::System(work_system(name)?)),
        }
    }

    /// The sizes follow the letters of the build's options.
    fn parse_buffers(list: &str) -> Option<Self> {
        let mut sizes = list.split(',').skip(1);
        Some(Self::Buffers {
            planner_blocks: sizes.next()?.parse::<u16>().ok()?.into(),
            receive_bytes: sizes.next()?.parse::<u16>().ok()?.into(),
        })
    }
}

fn work_system(word: &str) -> Option<WorkSystem> {
    (0..WorkSystem::COUNT)
        .map(WorkSystem)
        .find(|system| system.word() == word)
}
