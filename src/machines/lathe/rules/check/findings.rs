//! The errors and warnings of a check.

use std::mem::discriminant;

use serde::Serialize;

use super::{LimitsSource, SpeedRange, SystemUse};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::quantities::{Millimetres, MillimetresPerMinute, Rpm};
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::prepare::{Remark, Untranslatable};
use crate::machines::lathe::rules::settings::number;
use crate::machines::lathe::rules::{Axis, Rejection, Span};

const MAX_ERRORS_LISTED: usize = 200;
const MAX_WARNINGS_LISTED_OF_A_KIND: usize = 20;

/// Why a program cannot run.
#[derive(Clone, Debug)]
pub enum ProgramError {
    Empty,
    TooManyLines {
        limit: usize,
    },
    SourceLineTooLong {
        limit: usize,
    },
    Rejected(Rejection),
    Untranslatable(Untranslatable),
    ArcEndsTooClose,
    AboveSpeedLimit {
        speed: Rpm,
        limit: Rpm,
    },
    BeyondTravel {
        axis: Axis,
        overrun: Millimetres,
        travel: Millimetres,
        source: LimitsSource,
    },
}

impl UserError for ProgramError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::Empty => msg!("gcode.empty"),
            Self::TooManyLines { limit } => msg!("gcode.too_many", n = limit),
            Self::SourceLineTooLong { limit } => msg!("gcode.source_too_long", n = limit),
            Self::Rejected(rejection) => rejection.describe(),
            Self::Untranslatable(cause) => cause.describe(),
            Self::ArcEndsTooClose => msg!("gcode.arc_too_close"),
            Self::AboveSpeedLimit { speed, limit } => {
                msg!("gcode.limit_passed", speed = speed, limit = limit)
            }
            Self::BeyondTravel {
                axis,
                overrun,
                travel,
                source,
            } => msg!(
                "gcode.beyond_travel",
                axis = axis,
                over = overrun.rounded(3),
                travel = travel,
                origin = travel_origin(*axis, *source)
            ),
        }
    }
}

fn travel_origin(axis: Axis, source: LimitsSource) -> String {
    match source {
        LimitsSource::ControllerSettings => format!("${}", number::of_axis(number::TRAVEL, axis)),
        LimitsSource::MachineFile => t!("gcode.assumed"),
    }
}

/// Something that GRBL accepts, and that may not be what was meant.
#[derive(Clone, Copy, Debug)]
pub enum Warning {
    Remark(Remark),
    CutWithSpindleOff,
    CutAfterToolChange,
    SpeedByHand(Rpm),
    SpeedOutOfRange(Rpm, SpeedRange),
    FeedAboveRate {
        feed: MillimetresPerMinute,
        max_rate: MillimetresPerMinute,
    },
    OnlyRapids,
    FullCircle,
    ArcBarelyFits,
    WrongPlane,
    MovesY,
    MachineFrame,
    SetsOffsets,
    OtherSystem(WorkSystem),
    CodeAfterEnd,
    SpindleLeftOn,
}

impl Warning {
    fn is_same_kind(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Remark(own), Self::Remark(other)) => discriminant(own) == discriminant(other),
            _ => discriminant(self) == discriminant(other),
        }
    }

    fn describe(self) -> Text {
        match self {
            Self::Remark(remark) => remark.describe(),
            Self::CutWithSpindleOff => msg!("gcode.spindle_off"),
            Self::CutAfterToolChange => msg!("gcode.spindle_off_tool"),
            Self::SpeedByHand(speed) => msg!("gcode.per_turn_by_hand", speed = speed),
            Self::SpeedOutOfRange(speed, range) => msg!(
                "gcode.per_turn_range",
                speed = speed,
                min = range.min,
                max = range.max
            ),
            Self::FeedAboveRate { feed, max_rate } => msg!(
                "gcode.per_turn_too_fast",
                feed = feed.rounded(1),
                rate = max_rate
            ),
            Self::OnlyRapids => msg!("gcode.only_rapids"),
            Self::FullCircle => msg!("gcode.arc_full"),
            Self::ArcBarelyFits => msg!("gcode.arc_barely_fits"),
            Self::WrongPlane => msg!("gcode.wrong_plane"),
            Self::MovesY => msg!("gcode.moves_y"),
            Self::MachineFrame => msg!("gcode.machine_frame"),
            Self::SetsOffsets => msg!("gcode.sets_offsets"),
            Self::OtherSystem(system) => msg!("gcode.other_system", code = system.word()),
            Self::CodeAfterEnd => msg!("gcode.after_end"),
            Self::SpindleLeftOn => msg!("gcode.left_turning"),
        }
    }
}

/// Whether a finding keeps the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
enum Cause {
    Error(ProgramError),
    Warning(Warning),
}

/// An error or a warning, at a line of the file.
#[derive(Clone, Debug)]
pub struct Finding {
    pub line: u32,
    cause: Cause,
}

impl Finding {
    pub fn severity(&self) -> Severity {
        match self.cause {
            Cause::Error(_) => Severity::Error,
            Cause::Warning(_) => Severity::Warning,
        }
    }

    /// The lower, the sooner it must be read.
    fn rank(&self) -> u8 {
        match self.cause {
            Cause::Error(_) => 0,
            Cause::Warning(
                Warning::CutWithSpindleOff
                | Warning::CutAfterToolChange
                | Warning::OnlyRapids
                | Warning::OtherSystem(_)
                | Warning::Remark(Remark::MayBeDiameter),
            ) => 1,
            Cause::Warning(Warning::Remark(remark)) if remark.is_routine() => 3,
            Cause::Warning(_) => 2,
        }
    }

    fn is_same_kind(&self, other: &Self) -> bool {
        match (&self.cause, &other.cause) {
            (Cause::Warning(own), Cause::Warning(other)) => own.is_same_kind(other),
            _ => false,
        }
    }

    pub fn error(&self) -> Option<&ProgramError> {
        match &self.cause {
            Cause::Error(error) => Some(error),
            Cause::Warning(_) => None,
        }
    }

    pub fn describe(&self) -> Text {
        match &self.cause {
            Cause::Error(error) => error.describe(),
            Cause::Warning(warning) => warning.describe(),
        }
    }
}

/// What a check found.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// Only the first ones, if there are many. The counts are of all.
    pub findings: Vec<Finding>,
    pub errors: usize,
    pub warnings: usize,
    /// The lowest and highest work coordinate of each axis that the program names.
    pub bounds: [Option<Span>; 3],
    pub other_systems: Vec<SystemUse>,
    listed_warnings: Vec<Warning>,
}

impl Report {
    pub(super) fn add_error(&mut self, line: u32, error: ProgramError) {
        self.errors += 1;
        if self.errors <= MAX_ERRORS_LISTED {
            let cause = Cause::Error(error);
            self.findings.push(Finding { line, cause });
        }
    }

    pub(super) fn add_warning(&mut self, line: u32, warning: Warning) {
        self.warnings += 1;
        let listed = self.listed_warnings.iter();
        let of_this_kind = listed.filter(|earlier| earlier.is_same_kind(&warning));
        if of_this_kind.count() < MAX_WARNINGS_LISTED_OF_A_KIND {
            self.listed_warnings.push(warning);
            let cause = Cause::Warning(warning);
            self.findings.push(Finding { line, cause });
        }
    }

    /// For where there is room for only a few: the most dangerous first, and each kind of warning once.
    pub fn worst(&self, count: usize) -> Vec<&Finding> {
        let mut ranked: Vec<&Finding> = self.findings.iter().collect();
        ranked.sort_by_key(|finding| finding.rank());
        let mut worst: Vec<&Finding> = Vec::new();
        for finding in ranked {
            if worst.len() < count && !worst.iter().any(|shown| shown.is_same_kind(finding)) {
                worst.push(finding);
            }
        }
        worst
    }

    pub fn summary(&self) -> String {
        match (self.errors, self.warnings) {
            (0, 0) => t!("gcode.clean"),
            (0, warnings) => t!("gcode.warned", n = warnings),
            (errors, warnings) => t!("gcode.unsound", errors = errors, warnings = warnings),
        }
    }
}
