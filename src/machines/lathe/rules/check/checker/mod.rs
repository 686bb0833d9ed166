//! The one pass over a file that checks its lines, collects those to send, and times them.

mod judge;

use super::Target;
use super::findings::{ProgramError, Report, Warning};
use super::spindle::SpindleCheck;
use super::systems::SystemCheck;
use super::travel::TravelCheck;
use crate::base::quantities::{Millimetres, Seconds};
use crate::machines::lathe::rules::Point;
use crate::machines::lathe::rules::interpreter::{Effects, Flow, Interpreter};
use crate::machines::lathe::rules::modes::{Modes, Spindle};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::planner::Planner;
use crate::machines::lathe::rules::prepare::{LineError, Preparer};
use crate::machines::lathe::rules::program::{LineKind, NewLine, Program, ProgramBuilder};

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
    spindle: SpindleCheck<'a>,
    program: ProgramBuilder,
    report: Report,
    /// The line being checked.
    source_line: u32,
    first_feed_line: Option<u32>,
    has_rapids: bool,
    has_cuts: bool,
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
            spindle: SpindleCheck::new(target),
            first_feed_line: None,
            has_rapids: false,
            has_cuts: false,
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
        if self.preparer.line.names_feed {
            self.first_feed_line.get_or_insert(self.source_line);
        }
        let effects = match outcome {
            Ok(effects) => effects,
            Err(LineError::Untranslatable(cause)) => {
                self.error(ProgramError::Untranslatable(cause));
                return None;
            }
            Err(LineError::Rejected(rejection)) => {
                self.reject(source, rejection);
                return None;
            }
        };
        self.check_effects(&effects);
        if self.waits_for_rest(&modes_before, &effects) {
            self.time_all_moves();
        }
        if let Some(tool) = self.preparer.line.tool_change {
            // GRBL has no M6, so the spindle is stopped and the sender waits.
            self.add_still_line(LineKind::ToolChange(tool), "M5", start);
        }
        if let Some(code) = self.preparer.line.preceded_by {
            self.add_still_line(LineKind::Plain, code, start);
        }
        if !self.preparer.line.code.is_empty() {
            self.add_line(&effects);
        }
        if let Some(code) = self.preparer.line.followed_by {
            self.add_still_line(LineKind::Plain, code, self.interpreter.work_position());
        }
        effects.flow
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

    /// A line that is not in the file, and that moves nothing.
    fn add_still_line(&mut self, kind: LineKind, code: &str, position: Point) {
        self.program.push(NewLine {
            source_line: self.source_line,
            kind,
            code,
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
        if let Some(line) = self.first_feed_line
            && self.has_rapids
            && !self.has_cuts
            && report.errors == 0
        {
            report.add_warning(line, Warning::OnlyRapids);
        }
        report.findings.sort_by_key(|finding| finding.line);
        (program, report)
    }
}
