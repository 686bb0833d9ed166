//! The one pass over a file that checks its lines, collects those to send, and times them.

use super::Target;
use super::findings::{ProgramError, Report, Warning};
use super::systems::SystemCheck;
use super::travel::TravelCheck;
use crate::base::quantities::{Millimetres, Rpm, Seconds};
use crate::machines::lathe::rules::interpreter::{Effects, Flow, Interpreter};
use crate::machines::lathe::rules::modes::{Modes, Plane, Spindle};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::planner::Planner;
use crate::machines::lathe::rules::prepare::Preparer;
use crate::machines::lathe::rules::program::{LineKind, NewLine, Program, ProgramBuilder};
use crate::machines::lathe::rules::{Point, Rejection, Y};

const MAX_SOURCE_LINE_BYTES: usize = 4096;

/// The lines to send, and what is wrong with them.
pub fn check(text: &str, target: &Target) -> (Program, Report) {
    let mut checker = Checker::new(target);
    let mut lines = (1..).zip(text.lines());
    for (number, source) in lines.by_ref() {
        checker.source_line = number;
        if checker.check_line(source) == Some(Flow::End) {
            break;
        }
    }
    if let Some((number, _)) = lines.find(|(_, source)| has_code(source)) {
        checker.report.add_warning(number, Warning::CodeAfterEnd);
    }
    checker.finish()
}

/// Whether a line holds more than comments and the like.
fn has_code(source: &str) -> bool {
    if source.len() > MAX_SOURCE_LINE_BYTES {
        return true;
    }
    match Preparer::default().check_syntax(source) {
        Ok(line) => !line.code.is_empty(),
        Err(_) => true,
    }
}

struct Checker<'a> {
    target: &'a Target,
    preparer: Preparer,
    interpreter: Interpreter,
    /// Each move is tagged with the index of its line.
    planner: Planner<usize>,
    travel: TravelCheck<'a>,
    systems: SystemCheck,
    program: ProgramBuilder,
    report: Report,
    /// The line being checked.
    source_line: u32,
    /// Until an S word comes, the controller may still have an earlier speed.
    speed_named: bool,
    /// One warning is enough for each stretch with the spindle off.
    warned_of_spindle: bool,
}

impl<'a> Checker<'a> {
    fn new(target: &'a Target) -> Self {
        let interpreter = Interpreter {
            position: target.start,
            offsets: target.offsets,
            ..Interpreter::default()
        };
        Self {
            target,
            preparer: Preparer::new(target.config.block_delete),
            program: ProgramBuilder::new(interpreter.clone()),
            interpreter,
            planner: Planner::default(),
            travel: TravelCheck::new(target),
            systems: SystemCheck::default(),
            report: Report::default(),
            source_line: 0,
            speed_named: false,
            warned_of_spindle: false,
        }
    }

    fn error(&mut self, error: ProgramError) {
        self.report.add_error(self.source_line, error);
    }

    fn warn(&mut self, warning: Warning) {
        self.report.add_warning(self.source_line, warning);
    }

    /// Tells whether the line pauses or ends the program.
    fn check_line(&mut self, source: &str) -> Option<Flow> {
        if source.len() > MAX_SOURCE_LINE_BYTES {
            self.error(ProgramError::SourceLineTooLong {
                limit: MAX_SOURCE_LINE_BYTES,
            });
            return None;
        }
        let modes_before = self.interpreter.modes;
        let start = self.interpreter.work_position();
        let outcome = self.preparer.run(source, &mut self.interpreter);
        for &remark in &self.preparer.line.remarks {
            self.report
                .add_warning(self.source_line, Warning::Remark(remark));
        }
        self.speed_named |= self.preparer.line.names_speed;
        let effects = match outcome {
            Ok(effects) => effects,
            Err(rejection) => {
                self.reject(source, rejection);
                return None;
            }
        };
        self.check_effects(&effects);
        if self.waits_for_rest(&modes_before, &effects) {
            self.time_all_moves();
        }
        if let Some(tool) = self.preparer.line.tool_change {
            self.add_tool_change(tool, start);
        }
        if !self.preparer.line.code.is_empty() {
            self.add_line(&effects);
        }
        effects.flow
    }

    fn reject(&mut self, source: &str, rejection: Rejection) {
        // A missing G18 is the usual cause of an arc that does not fit.
        if rejection.error.is_about_arc()
            && self.interpreter.modes.plane != Plane::Zx
            && !source.to_uppercase().contains("G18")
        {
            self.warn(Warning::WrongPlane);
        }
        self.error(ProgramError::Rejected(rejection));
    }

    fn check_effects(&mut self, effects: &Effects) {
        if !self.is_spindle_still() {
            self.warned_of_spindle = false;
        }
        if effects.sets_offsets {
            self.warn(Warning::SetsOffsets);
        }
        if let Some(system) = self.systems.add_line(self.source_line, effects) {
            self.warn(Warning::OtherSystem(system));
        }
        if let Some(path) = effects.moves().last() {
            self.check_move(path, effects);
        }
    }

    fn is_spindle_still(&self) -> bool {
        let modes = &self.interpreter.modes;
        modes.spindle == Spindle::Off || (self.speed_named && modes.spindle_speed == Rpm::ZERO)
    }

    fn check_move(&mut self, path: &Move, effects: &Effects) {
        let needs_spindle =
            !path.is_rapid() && effects.flow.is_none() && !self.target.config.spindle_by_hand;
        if needs_spindle && self.is_spindle_still() && !self.warned_of_spindle {
            self.warned_of_spindle = true;
            self.warn(Warning::CutWithSpindleOff);
        }
        if path.arc.is_some_and(|arc| arc.plane != Plane::Zx) {
            self.warn(Warning::WrongPlane);
        }
        if effects.in_machine_frame() {
            self.warn(Warning::MachineFrame);
        } else if path.from[Y] != path.to[Y] {
            self.warn(Warning::MovesY);
        }
        if let Err(error) = self.travel.add_move(path, effects, &self.interpreter) {
            self.error(error);
        }
    }

    /// Whether the controller finishes its queued moves before it carries out this line.
    fn waits_for_rest(&self, before: &Modes, effects: &Effects) -> bool {
        let after = &self.interpreter.modes;
        effects.dwell.is_some()
            || effects.sets_offsets
            || self.preparer.line.tool_change.is_some()
            || before.spindle != after.spindle
            || before.spindle_speed != after.spindle_speed
    }

    /// GRBL has no M6, so the spindle is stopped and the sender waits.
    fn add_tool_change(&mut self, tool: u16, position: Point) {
        self.program.push(NewLine {
            source_line: self.source_line,
            kind: LineKind::ToolChange(tool),
            code: "M5",
            end: position,
            length: Millimetres::ZERO,
            dwell: Seconds::ZERO,
        });
    }

    fn add_line(&mut self, effects: &Effects) {
        let kind = if effects.writes_eeprom() {
            LineKind::WritesEeprom
        } else if effects.flow == Some(Flow::Pause) {
            LineKind::Pause
        } else if effects.dwell.is_some() {
            LineKind::Dwell
        } else {
            LineKind::Plain
        };
        let index = self.program.push(NewLine {
            source_line: self.source_line,
            kind,
            code: &self.preparer.line.code,
            end: self.interpreter.work_position(),
            length: effects.moves().map(Move::length).sum(),
            dwell: effects.dwell.unwrap_or_default(),
        });
        for path in effects.moves() {
            self.planner.push(path, &self.target.mechanics, index);
            while self.planner.is_full() {
                self.time_next_move();
            }
        }
    }

    fn time_next_move(&mut self) {
        if let Some(timed) = self.planner.pop_timed() {
            self.program.add_time(timed.tag, timed.duration);
        }
    }

    fn time_all_moves(&mut self) {
        while !self.planner.queue.is_empty() {
            self.time_next_move();
        }
    }

    fn finish(mut self) -> (Program, Report) {
        self.time_all_moves();
        let program = self.program.finish();
        let mut report = self.report;
        report.bounds = self.travel.bounds;
        report.other_systems = self.systems.uses;
        if program.lines.is_empty() && report.errors == 0 {
            report.add_error(1, ProgramError::Empty);
        } else if self.interpreter.modes.spindle != Spindle::Off {
            report.add_warning(program.last_source_line(), Warning::SpindleLeftOn);
        }
        (program, report)
    }
}
