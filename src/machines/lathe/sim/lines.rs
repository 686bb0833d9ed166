//! Reading a line from the receive buffer, and turning it into tasks.

use std::mem;
use std::time::Duration;

use super::tasks::Task;
use super::{Controller, Mode};
use crate::base::quantities::{Millimetres, Seconds};
use crate::machines::lathe::rules::interpreter::Flow;
use crate::machines::lathe::rules::modes::{Modes, Spindle};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::settings::number::{ARC_TOLERANCE, HOMING, SOFT_LIMITS};
use crate::machines::lathe::rules::{AXES, GrblError, MAX_LINE_CHARS, Rejection};

const HOMING_TIME: Duration = Duration::from_millis(1200);
/// Keeps any dwell within what a `Duration` holds.
const MAX_DWELL: Seconds = Seconds(1e6);
const HELP: &str = "[HLP:$$ $# $G $I $N $x=val $Nx=line $J=line $SLP $C $X $H ~ ! ? ctrl-x]";

/// The line being read, without its spaces and comments.
#[derive(Debug, Default)]
pub struct LineBuffer {
    code: String,
    /// The character that opened the comment being skipped.
    comment: Option<u8>,
    overflowed: bool,
}

impl Controller {
    pub(super) fn read_byte(&mut self, byte: u8) {
        let line = &mut self.line;
        match (byte, line.comment) {
            (b'\n' | b'\r', _) => self.finish_line(),
            (b')', Some(b'(')) => line.comment = None,
            (..=b' ' | b'/', _) | (_, Some(_)) => {}
            (b'(' | b';', None) => line.comment = Some(byte),
            _ if line.code.len() == MAX_LINE_CHARS => line.overflowed = true,
            _ => line.code.push(byte.to_ascii_uppercase().into()),
        }
    }

    fn finish_line(&mut self) {
        let line = mem::take(&mut self.line);
        match self.run_line(&line) {
            Ok(()) => self.tasks.push_back(Task::Print("ok")),
            Err(rejection) => self.print_line(&format!("error:{}", rejection.error.0)),
        }
    }

    fn run_line(&mut self, line: &LineBuffer) -> Result<(), Rejection> {
        if line.overflowed {
            return Err(GrblError::LINE_TOO_LONG.into());
        }
        if let Some(code) = line.code.strip_prefix("$J=") {
            return self.jog(code);
        }
        if let Some(command) = line.code.strip_prefix('$') {
            return Ok(self.run_system(command)?);
        }
        if line.code.is_empty() {
            return Ok(());
        }
        if matches!(self.mode, Mode::Alarm | Mode::Jog) {
            return Err(GrblError::LOCKED.into());
        }
        self.stop_demo();
        self.lines_until_refusal = self
            .lines_until_refusal
            .and_then(|left| left.checked_sub(1));
        if self.lines_until_refusal == Some(0) {
            return Err(GrblError::UNSUPPORTED.into());
        }
        self.run_gcode(&line.code)
    }

    pub(super) fn run_gcode(&mut self, code: &str) -> Result<(), Rejection> {
        let modes_before = self.parser.modes;
        let offset_before = self.parser.work_offset();
        let effects = self.parser.run(code)?;
        let modes = self.parser.modes;

        let mut tasks = Vec::new();
        if outputs_differ(&modes_before, &modes) && effects.flow != Some(Flow::End) {
            tasks.extend([Task::Drain, Task::SetOutputs(modes)]);
        }
        if let Some(dwell) = effects.dwell {
            let dwell = Duration::from_secs_f64(dwell.min(MAX_DWELL).0);
            tasks.extend([Task::Drain, Task::Wait(dwell)]);
        }
        if effects.sets_offsets || offset_before != self.parser.work_offset() {
            tasks.extend([Task::Drain, Task::ReportOffset]);
        }
        for path in effects.moves() {
            let chords = path.chords(Millimetres(self.setting(ARC_TOLERANCE)));
            tasks.extend(chords.map(|chord| self.task_for_move(chord)));
        }
        match effects.flow {
            Some(Flow::Pause) => tasks.extend([Task::Drain, Task::Pause]),
            Some(Flow::End) => tasks.extend([
                Task::Drain,
                Task::SetOutputs(modes),
                Task::ReportOffset,
                Task::Print("[MSG:Pgm End]"),
            ]),
            None => {}
        }
        if self.mode == Mode::Check {
            tasks.retain(|task| matches!(task, Task::SoftLimit | Task::Print(_)));
        }
        self.tasks.extend(tasks);
        Ok(())
    }

    fn task_for_move(&self, path: Move) -> Task {
        if self.exceeds_soft_limit(&path) {
            Task::SoftLimit
        } else {
            Task::Plan(path)
        }
    }

    fn exceeds_soft_limit(&self, path: &Move) -> bool {
        let travel = self.mechanics().travel;
        let is_within_travel = AXES
            .iter()
            .all(|&axis| (-travel[axis].0..=0.0).contains(&path.to[axis]));
        self.is_enabled(SOFT_LIMITS) && !is_within_travel
    }

    fn is_idle(&self) -> bool {
        self.mode == Mode::Ready && self.steppers.is_empty()
    }

    fn jog(&mut self, code: &str) -> Result<(), Rejection> {
        if !self.is_idle() && self.mode != Mode::Jog {
            return Err(GrblError::NOT_IDLE.into());
        }
        let path = self.parser.jog(code)?;
        if self.exceeds_soft_limit(&path) {
            return Err(GrblError::JOG_BEYOND_TRAVEL.into());
        }
        self.parser.position = path.to;
        self.mode = Mode::Jog;
        self.tasks.push_back(Task::Plan(path));
        Ok(())
    }

    /// Carries out what follows a `$`.
    fn run_system(&mut self, command: &str) -> Result<(), GrblError> {
        let is_running = self.mode == Mode::Ready && !self.steppers.is_empty();
        match command {
            "" => self.print_line(HELP),
            "G" => self.report_modes(),
            "$" if !is_running => self.report_settings(),
            "X" => self.unlock(),
            "C" => self.toggle_check_mode()?,
            _ if !self.is_idle() && self.mode != Mode::Alarm => return Err(GrblError::NOT_IDLE),
            "#" => self.report_offsets(),
            "I" => self.print_line("[VER:1.1h.20190830:]\r\n[OPT:V,15,128]"),
            "N" => self.print_line("$N0=\r\n$N1="),
            "H" => self.start_homing()?,
            _ => self.store_setting(command)?,
        }
        Ok(())
    }

    fn unlock(&mut self) {
        if self.mode == Mode::Alarm {
            self.print_line("[MSG:Caution: Unlocked]");
            self.mode = Mode::Ready;
        }
    }

    fn toggle_check_mode(&mut self) -> Result<(), GrblError> {
        if self.mode == Mode::Check {
            self.tasks
                .extend([Task::Print("[MSG:Disabled]"), Task::Reset]);
        } else if self.is_idle() {
            self.print_line("[MSG:Enabled]");
            self.mode = Mode::Check;
        } else {
            return Err(GrblError::NOT_IDLE);
        }
        Ok(())
    }

    fn start_homing(&mut self) -> Result<(), GrblError> {
        if !self.is_enabled(HOMING) {
            return Err(GrblError::HOMING_DISABLED);
        }
        self.mode = Mode::Homing;
        self.tasks
            .extend([Task::Wait(HOMING_TIME), Task::FinishHoming]);
        Ok(())
    }
}

/// A new speed for a spindle that is off switches nothing.
fn outputs_differ(before: &Modes, after: &Modes) -> bool {
    let changes_speed =
        after.spindle != Spindle::Off && before.spindle_speed != after.spindle_speed;
    changes_speed || before.spindle != after.spindle || before.coolant != after.coolant
}
