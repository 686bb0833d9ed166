//! Reads a whole program, and finds what would go wrong before the machine does.

mod file;

use std::mem::{self, Discriminant, discriminant};

pub use self::file::{Checked, ENDINGS, ProgramFile};
use super::interpreter::{Effects, Flow, Interpreter, Offsets};
use super::mechanics::{Lathe, Mechanics};
use super::modes::{Plane, Spindle};
use super::motion::Move;
use super::planner::Planner;
use super::prepare::{Preparer, Remark};
use super::program::{Kind, Line, Program};
use super::{LETTERS, Point, X, Y, Z};
use crate::base::i18n::Text;
use crate::base::input::rounded;

const MAX_SOURCE_LINE_BYTES: usize = 4096;
const ERRORS_LISTED: usize = 200;
const WARNINGS_LISTED_OF_A_KIND: usize = 20;
/// Beyond this, single precision cannot tell one step from the next.
const FARTHEST_MM: f64 = 1e5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub line: u32,
    pub severity: Severity,
    pub message: Text,
}

#[derive(Clone, Copy)]
enum Warning {
    Remark(Remark),
    SpindleOff,
    WrongPlane,
    MovesY,
    MachineFrame,
    SetsOffsets,
    AfterEnd,
    LeftTurning,
}

impl Warning {
    fn kind(self) -> (Discriminant<Self>, Option<Discriminant<Remark>>) {
        (
            discriminant(&self),
            if let Self::Remark(remark) = self {
                Some(discriminant(&remark))
            } else {
                None
            },
        )
    }

    fn describe(self) -> Text {
        match self {
            Self::Remark(remark) => remark.describe(),
            Self::SpindleOff => msg!("gcode.spindle_off"),
            Self::WrongPlane => msg!("gcode.wrong_plane"),
            Self::MovesY => msg!("gcode.moves_y"),
            Self::MachineFrame => msg!("gcode.machine_frame"),
            Self::SetsOffsets => msg!("gcode.sets_offsets"),
            Self::AfterEnd => msg!("gcode.after_end"),
            Self::LeftTurning => msg!("gcode.left_turning"),
        }
    }
}

/// The machine that a program is checked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target {
    pub lathe: Lathe,
    pub mechanics: Mechanics,
    /// Whether the travels are the controller's own.
    pub measured: bool,
    /// The work zero in machine coordinates, once the machine is homed.
    pub homed_offset: Option<Point>,
    /// Where the tool stands, in work coordinates.
    pub start: Point,
}

impl Target {
    pub fn assumed(lathe: Lathe) -> Self {
        Self {
            lathe,
            mechanics: lathe.assumed,
            measured: false,
            homed_offset: None,
            start: [0.0; 3],
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub findings: Vec<Finding>,
    pub errors: usize,
    pub warnings: usize,
    /// The lowest and highest work coordinate of each axis that the program names.
    pub bounds: [Option<[f64; 2]>; 3],
}

struct Checker<'a> {
    target: &'a Target,
    preparer: Preparer,
    planner: Planner<usize>,
    program: Program,
    report: Report,
    source: u32,
    warned: Vec<Warning>,
    /// Whether each axis stands where the program put it, in work coordinates.
    placed: [bool; 3],
    speed_named: bool,
    told_spindle_off: bool,
}

impl Checker<'_> {
    fn error(&mut self, message: impl FnOnce() -> Text) {
        self.report.errors += 1;
        if self.report.errors <= ERRORS_LISTED {
            self.report.findings.push(Finding {
                line: self.source,
                severity: Severity::Error,
                message: message(),
            });
        }
    }

    fn warn(&mut self, warning: Warning) {
        self.report.warnings += 1;
        if self
            .warned
            .iter()
            .filter(|earlier| earlier.kind() == warning.kind())
            .count()
            < WARNINGS_LISTED_OF_A_KIND
        {
            self.warned.push(warning);
            self.report.findings.push(Finding {
                line: self.source,
                severity: Severity::Warning,
                message: warning.describe(),
            });
        }
    }

    fn time_blocks(&mut self, all: bool) {
        while (all || self.planner.is_full())
            && let Some((index, seconds)) = self.planner.time_next()
        {
            self.program.lines[index].seconds += seconds as f32;
        }
    }

    fn add_line(&mut self, kind: Kind, end: Point, length_mm: f64, seconds: f64) {
        let code = if matches!(kind, Kind::ToolChange(_)) {
            "M5"
        } else {
            &self.preparer.code
        };
        self.program.text.extend([code, "\n"]);
        let (text_end, end) = (
            self.program.text.len() as u32,
            [end[X] as f32, end[Z] as f32],
        );
        self.program.lines.push(Line {
            source: self.source,
            kind,
            text_end,
            end,
            length_mm: length_mm as f32,
            seconds: seconds as f32,
        });
    }

    /// Without homing, only the span is known: the program and its zero must fit into the travel.
    fn overrun_mm(&mut self, axis: usize, point: Point, machine_frame: bool) -> f64 {
        let travel = self.target.mechanics.travel_mm[axis];
        let outside = point[axis].max(-travel - point[axis]);
        if machine_frame {
            return outside;
        }
        let work = self.preparer.interpreter.in_work_frame(point)[axis];
        let [low, high] = self.report.bounds[axis].get_or_insert([work; 2]);
        let widens = work <= *low || work >= *high;
        (*low, *high) = (low.min(work), high.max(work));
        match self.target.homed_offset {
            Some(_) if self.preparer.interpreter.modes.system == 0 => outside,
            _ if widens => high.max(0.0) - low.min(0.0) - travel,
            _ => 0.0,
        }
    }

    fn check_travel(&mut self, path: &Move, effects: &Effects) {
        let (mut worst, machine_frame) = ((X, 0.0), effects.in_machine_frame());
        let judged = [X, Y, Z]
            .map(|axis| effects.named_axes[axis] || (self.placed[axis] && path.arc.is_some()));
        for point in path.extremes() {
            for axis in [X, Y, Z].into_iter().filter(|axis| judged[*axis]) {
                let overrun = self.overrun_mm(axis, point, machine_frame);
                if overrun > worst.1 && (axis != Y || overrun > FARTHEST_MM) {
                    worst = (axis, overrun);
                }
            }
        }
        let ((axis, overrun), target) = (worst, self.target);
        if overrun > 1e-3 {
            let origin = || {
                if target.measured {
                    format!("${}", 130 + axis)
                } else {
                    t!("gcode.assumed")
                }
            };
            self.error(|| {
                msg!(
                    "gcode.beyond_travel",
                    axis = LETTERS[axis],
                    over = rounded(overrun, 3),
                    travel = target.mechanics.travel_mm[axis],
                    origin = origin()
                )
            });
        }
    }

    fn judge(&mut self, effects: &Effects) {
        let modes = self.preparer.interpreter.modes;
        let still = modes.spindle == Spindle::Off || (self.speed_named && modes.rpm == 0.0);
        self.told_spindle_off &= still;
        if effects.sets_offsets {
            self.warn(Warning::SetsOffsets);
        }
        let Some(path) = effects.moves.iter().flatten().last() else {
            return;
        };
        let cuts = path.feed_mm_min.is_some()
            && effects.flow.is_none()
            && !self.target.lathe.spindle_by_hand;
        if cuts && still && !mem::replace(&mut self.told_spindle_off, true) {
            self.warn(Warning::SpindleOff);
        }
        if path.arc.is_some_and(|arc| arc.plane != Plane::Zx) {
            self.warn(Warning::WrongPlane);
        }
        if effects.in_machine_frame() {
            self.warn(Warning::MachineFrame);
        } else if path.from[Y] != path.to[Y] {
            self.warn(Warning::MovesY);
        }
        self.check_travel(path, effects);
        (0..3)
            .filter(|axis| effects.named_axes[*axis])
            .for_each(|axis| self.placed[axis] = !effects.in_machine_frame());
    }

    fn work_position(&self) -> Point {
        self.preparer
            .interpreter
            .in_work_frame(self.preparer.interpreter.position)
    }

    fn follow(&mut self, source: &str) -> Option<Flow> {
        if source.len() > MAX_SOURCE_LINE_BYTES {
            self.error(|| msg!("gcode.source_too_long", n = MAX_SOURCE_LINE_BYTES));
            return None;
        }
        let (before, start) = (self.preparer.interpreter.modes, self.work_position());
        let outcome = self.preparer.line(source);
        (0..self.preparer.remarks.len())
            .for_each(|index| self.warn(Warning::Remark(self.preparer.remarks[index])));
        self.speed_named |= self.preparer.names_speed;
        let effects = match outcome {
            Ok(effects) => effects,
            Err(rejection) => {
                if matches!(rejection.code, 32..=35)
                    && before.plane != Plane::Zx
                    && !source.to_uppercase().contains("G18")
                {
                    self.warn(Warning::WrongPlane);
                }
                self.error(|| rejection.describe());
                return None;
            }
        };
        self.judge(&effects);
        let after = self.preparer.interpreter.modes;
        if effects.dwell_s.is_some()
            || effects.sets_offsets
            || self.preparer.tool_change.is_some()
            || (before.spindle, before.rpm) != (after.spindle, after.rpm)
        {
            self.time_blocks(true);
        }
        if let Some(tool) = self.preparer.tool_change {
            self.add_line(Kind::ToolChange(tool), start, 0.0, 0.0);
        }
        if !self.preparer.code.is_empty() {
            let kind = if effects.writes_eeprom() {
                Kind::Alone
            } else {
                effects.dwell_s.map_or(Kind::Plain, |_| Kind::Dwell)
            };
            let length = effects.moves.iter().flatten().map(Move::length).sum();
            self.add_line(
                kind,
                self.work_position(),
                length,
                effects.dwell_s.unwrap_or(0.0),
            );
        }
        for path in effects.moves.iter().flatten() {
            self.planner
                .push(path, &self.target.mechanics, self.program.lines.len() - 1);
            self.time_blocks(false);
        }
        effects.flow
    }

    fn finish(mut self) -> (Program, Report) {
        self.time_blocks(true);
        let mut total = 0.0;
        for line in &mut self.program.lines {
            total += f64::from(line.seconds);
            line.seconds = total as f32;
        }
        if self.program.lines.is_empty() && self.report.errors == 0 {
            self.source = 1;
            self.error(|| msg!("gcode.empty"));
        } else if self.preparer.interpreter.modes.spindle != Spindle::Off {
            self.source = self.program.source_of(usize::MAX);
            self.warn(Warning::LeftTurning);
        }
        (self.program, self.report)
    }
}

pub fn check(text: &str, target: &Target) -> (Program, Report) {
    let offset = target.homed_offset.unwrap_or_default();
    let position = [X, Y, Z].map(|axis| target.start[axis] + offset[axis]);
    let interpreter = Interpreter {
        position,
        offsets: Offsets {
            systems: [offset; 6],
            ..Offsets::default()
        },
        ..Interpreter::default()
    };
    let mut checker = Checker {
        target,
        preparer: Preparer::new(interpreter, target.lathe.block_delete),
        planner: Planner::default(),
        program: Program::default(),
        report: Report::default(),
        source: 0,
        warned: Vec::new(),
        placed: [false; 3],
        speed_named: false,
        told_spindle_off: false,
    };
    let mut lines = (1..).zip(text.lines());
    for (number, source) in lines.by_ref() {
        checker.source = number;
        if checker.follow(source) == Some(Flow::End) {
            break;
        }
    }
    let mut beyond = Preparer::default();
    if let Some((number, _)) = lines.find(|(_, source)| {
        source.len() > MAX_SOURCE_LINE_BYTES
            || beyond.line(source).is_err()
            || !beyond.code.is_empty()
    }) {
        checker.source = number;
        checker.warn(Warning::AfterEnd);
    }
    checker.finish()
}

impl Report {
    pub fn verdict(&self) -> String {
        match (self.errors, self.warnings) {
            (0, 0) => t!("gcode.clean"),
            (0, warnings) => t!("gcode.warned", n = warnings),
            (errors, warnings) => t!("gcode.unsound", errors = errors, warnings = warnings),
        }
    }
}
