//! Taking a program up in its middle: after a stop, or after a tool change.

use serde::{Deserialize, Serialize};

use super::check::CheckedProgram;
use super::interpreter::Interpreter;
use super::lathe_config::LatheConfig;
use super::modes::{Coolant, Distance, FeedMode, Modes, Motion, Spindle, WorkSystem};
use super::program::Program;
use super::words::words;
use super::{Point, Span, X, Z};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::input::rounded;
use crate::base::quantities::{Millimetres, MillimetresPerMinute, Rpm};

/// For the last of the way in, where the program has set no feed yet.
const CAUTIOUS_FEED: MillimetresPerMinute = MillimetresPerMinute(100.0);
const DECIMALS: i32 = 4;
/// G0 to G3.
const MOTION_CODES: [f64; 4] = [0.0, 1.0, 2.0, 3.0];

/// Why a program is taken up in its middle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reentry {
    /// The controller has been reset, and has forgotten G92 and G43.1.
    Restart,
    ToolChange,
}

/// The way back into a program. The default starts it from its beginning.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Approach {
    /// Sent first. The operator sees them and agrees.
    pub lines: Vec<String>,
    /// The index at which the program goes on.
    pub next: usize,
    pub prefix: Option<MotionPrefix>,
}

/// G2 and G3 cannot be selected without a move, nor G1 without a feed.
/// The first line that relies on such a mode gets its word in front.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MotionPrefix {
    pub index: usize,
    pub word: String,
}

/// Why a program cannot be taken up at a line.
#[derive(Debug)]
pub enum RestartError {
    PastEnd {
        last_line: u32,
    },
    /// This earlier line sets offsets, or moves from a place that is not known.
    CannotReplay {
        line: u32,
    },
}

impl UserError for RestartError {
    fn code(&self) -> ErrorCode {
        ErrorCode::BadInput
    }

    fn describe(&self) -> Text {
        match self {
            Self::PastEnd { last_line } => msg!("gcode.past_end", n = last_line),
            Self::CannotReplay { line } => msg!("gcode.no_restart", n = line),
        }
    }
}

/// Out to the program's widest X, along Z, and in at the feed. `tool` is the work position now.
pub fn approach(
    checked: &CheckedProgram,
    next: usize,
    reentry: Reentry,
    tool: Point,
    config: &LatheConfig,
) -> Result<Approach, RestartError> {
    let program = &checked.program;
    if reentry == Reentry::Restart && next >= program.lines.len() {
        return Err(RestartError::PastEnd {
            last_line: program.last_source_line(),
        });
    }
    let state = ProgramState::before(program, next, reentry)?;
    let clear_x = clear_x(checked.report.bounds[X], Millimetres(tool[X]));
    let mut lines = vec![state.absolute_millimetres_line()];
    lines.extend(state.spindle_and_coolant_lines(config));
    lines.extend(state.move_lines(clear_x));
    lines.push(state.restore_modes_line());
    Ok(Approach {
        lines,
        next,
        prefix: state.motion_prefix(program, next),
    })
}

/// An X at which the tool is clear of the piece, on whichever side of the centre line the program works.
fn clear_x(bounds: Option<Span>, tool_x: Millimetres) -> Millimetres {
    let Span { low, high } = bounds.unwrap_or(Span::at(tool_x));
    if high.abs() >= low.abs() {
        high.max(tool_x)
    } else {
        low.min(tool_x)
    }
}

/// What the earlier lines of a program would have left.
struct ProgramState {
    modes: Modes,
    /// In work coordinates.
    position: Point,
    /// The axes that the program has put at a known work position.
    placed: [bool; 3],
}

impl ProgramState {
    fn before(program: &Program, next: usize, reentry: Reentry) -> Result<Self, RestartError> {
        let is_restart = reentry == Reentry::Restart;
        let mut interpreter = Interpreter::default();
        let mut placed = [false; 3];
        for index in 0..next.min(program.lines.len()) {
            let cannot_replay = RestartError::CannotReplay {
                line: program.source_line(index),
            };
            let Ok(effects) = interpreter.run(program.code(index)) else {
                return Err(cannot_replay);
            };
            if is_restart && effects.sets_offsets {
                return Err(cannot_replay);
            }
            let is_relative =
                interpreter.modes.distance == Distance::Relative && !effects.sets_offsets;
            for axis in [X, Z] {
                if !effects.named_axes[axis] {
                    continue;
                }
                if effects.in_machine_frame() {
                    placed[axis] = false;
                } else if !is_relative {
                    placed[axis] = true;
                } else if is_restart && !placed[axis] {
                    return Err(cannot_replay);
                }
            }
        }
        Ok(Self {
            modes: interpreter.modes,
            position: interpreter.work_position(),
            placed,
        })
    }

    /// The feed that later lines may rely on.
    fn feed(&self) -> Option<MillimetresPerMinute> {
        let is_set = self.modes.feed > MillimetresPerMinute::ZERO;
        let is_modal = self.modes.feed_mode == FeedMode::PerMinute;
        (is_set && is_modal).then_some(self.modes.feed)
    }

    /// The modes in which the approach itself is written.
    fn absolute_millimetres_line(&self) -> String {
        let mut line = "G21G90G94".to_owned();
        if self.modes.system != WorkSystem::G54 {
            line.push_str(&self.modes.system.word());
        }
        line
    }

    fn spindle_and_coolant_lines(&self, config: &LatheConfig) -> Vec<String> {
        let Modes {
            spindle,
            spindle_speed,
            coolant,
            ..
        } = self.modes;
        let mut lines = Vec::new();
        if spindle != Spindle::Off || spindle_speed > Rpm::ZERO {
            lines.push(format!("M{}S{spindle_speed}", spindle as u8));
        }
        if spindle != Spindle::Off {
            lines.push(format!("G4P{}", config.spin_up));
        }
        if coolant == Coolant::On {
            lines.push("M8".to_owned());
        }
        lines
    }

    fn move_lines(&self, clear_x: Millimetres) -> Vec<String> {
        let mut lines = Vec::new();
        if self.placed[X] || self.placed[Z] {
            lines.push(format!("G0X{}", clear_x.rounded(DECIMALS)));
        }
        if self.placed[Z] {
            lines.push(format!("G0Z{}", rounded(self.position[Z], DECIMALS)));
        }
        if self.placed[X] {
            let x = rounded(self.position[X], DECIMALS);
            let feed = self.feed().unwrap_or(CAUTIOUS_FEED).rounded(DECIMALS);
            lines.push(format!("G1X{x}F{feed}"));
        }
        lines
    }

    fn restore_modes_line(&self) -> String {
        let mut line = self.modes.interpretation_words().concat();
        let can_select_feed = self.modes.motion == Motion::Feed && self.feed().is_some();
        line.push_str(if can_select_feed { "G1" } else { "G0" });
        if let Some(feed) = self.feed() {
            let in_program_units = rounded(feed.0 / self.modes.units.in_mm(), DECIMALS);
            line.push_str(&format!("F{in_program_units}"));
        }
        line
    }

    fn motion_prefix(&self, program: &Program, next: usize) -> Option<MotionPrefix> {
        let needs_prefix = match self.modes.motion {
            Motion::Arc(_) => true,
            Motion::Feed => self.feed().is_none(),
            Motion::Rapid | Motion::Probe | Motion::Cancelled => false,
        };
        if !needs_prefix {
            return None;
        }
        for index in next..program.lines.len() {
            if names_motion(program.code(index)) {
                return None;
            }
            if program.is_move(index) {
                let word = self.modes.motion.word().to_owned();
                return Some(MotionPrefix { index, word });
            }
        }
        None
    }
}

fn names_motion(code: &str) -> bool {
    words(code)
        .flatten()
        .any(|word| word.letter == b'G' && MOTION_CODES.contains(&word.value))
}
