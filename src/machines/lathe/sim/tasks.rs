//! The controller's main loop: it works off a line's tasks, and only then reads the next line.

use std::time::Duration;

use super::alarms::Alarm;
use super::lines::LineBuffer;
use super::steppers::Pace;
use super::tool_change::ToolChange;
use super::trace::MoveKind;
use super::{Controller, Dialect, Mode, TIME_STEP};
use crate::machines::lathe::rules::modes::Modes;
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::settings::number::HOMING_PULL_OFF;

/// What the lathe cuts, over and over, when it is told to look busy.
const DEMO_PROGRAM: [&str; 7] = [
    "G21G90M3S900",
    "G0X22Z2",
    "G1X18F600",
    "Z-25",
    "X14Z-40",
    "X19Z-60",
    "X22",
];
const DEMO_MOVES_QUEUED: usize = 2;

/// A part of the line being carried out.
#[derive(Clone, Debug)]
pub enum Task {
    /// Waits for the planned moves to end.
    Drain,
    Plan(Move, MoveKind),
    SetOutputs(Modes),
    Wait(Duration),
    Pause,
    ChangeTool,
    /// Puts the work offset into the next report.
    ReportOffset,
    FinishHoming,
    SoftLimit,
    Message(&'static str),
    /// Prints `ok`.
    Acknowledge,
    /// Runs a line that had to wait.
    Answer(LineBuffer),
    Reset,
}

impl Controller {
    /// Lets one step of time pass.
    pub(super) fn advance(&mut self) {
        let pace = match self.mode {
            Mode::Ready => Pace::Percent {
                feed: self.overrides.feed,
                rapid: self.overrides.rapid,
            },
            Mode::Jog => Pace::FULL,
            _ => Pace::Braking,
        };
        self.steppers.advance(TIME_STEP, pace, self.spindle_turns());
        if let Some(Task::Wait(left)) = self.tasks.front_mut() {
            *left = left.saturating_sub(TIME_STEP);
        }
        if self.mode == Mode::CancellingJog && !self.steppers.is_moving() {
            self.steppers.halt();
            // Stock GRBL does not cancel a jog that still waits for room, and runs it to its end.
            if self.dialect != Dialect::Grbl {
                self.tasks.retain(|task| !matches!(task, Task::Plan(..)));
            }
            if !matches!(self.tasks.front(), Some(Task::Plan(..))) {
                self.parser.position = self.position();
            }
            self.mode = Mode::Jog;
        }
        self.run_until_blocked();
        self.end_finished_jog();
    }

    pub(super) fn end_finished_jog(&mut self) {
        if self.mode == Mode::Jog && self.steppers.is_empty() {
            self.mode = Mode::Ready;
        }
    }

    fn is_suspended(&self) -> bool {
        match self.mode {
            Mode::Hold | Mode::Door | Mode::CancellingJog => true,
            Mode::Critical => self.dialect == Dialect::Grbl,
            _ => false,
        }
    }

    /// Does all that takes no time.
    pub(super) fn run_until_blocked(&mut self) {
        while !self.is_suspended() {
            if let Some(task) = self.tasks.pop_front() {
                if !self.try_task(&task) {
                    self.tasks.push_front(task);
                    return;
                }
            } else if let Some(byte) = self.next_byte() {
                self.read_byte(byte);
            } else if let Some(lines_run) = self.demo_lines_run
                && self.mode == Mode::Ready
                && self.steppers.planner.queue.len() < DEMO_MOVES_QUEUED
            {
                self.demo_lines_run = Some(lines_run + 1);
                let _ = self.run_gcode(DEMO_PROGRAM[lines_run % DEMO_PROGRAM.len()]);
            } else {
                return;
            }
        }
    }

    /// False while the task has to wait.
    fn try_task(&mut self, task: &Task) -> bool {
        match *task {
            Task::Drain => return self.steppers.is_empty(),
            Task::Plan(..) if self.is_planner_full() => return false,
            Task::Plan(path, kind) => self.steppers.plan(path, kind, &self.mechanics()),
            Task::SetOutputs(modes) => {
                self.outputs = modes;
                self.reports.overrides = 0;
            }
            Task::Wait(left) => return left.is_zero(),
            // A pause does not end an alarm.
            Task::Pause if self.mode == Mode::Critical => {}
            Task::Pause => self.mode = Mode::Hold,
            Task::ChangeTool => self.tool_change = Some(ToolChange::Announced),
            Task::ReportOffset => self.reports.offset = 0,
            Task::FinishHoming => self.finish_homing(),
            Task::SoftLimit if self.steppers.is_moving() => {
                self.steppers.braking = true;
                return false;
            }
            Task::SoftLimit => self.raise_alarm(Alarm::SoftLimit),
            Task::Message(text) => self.print_message(text),
            Task::Acknowledge => self.acknowledge(),
            Task::Answer(ref line) => {
                self.end_finished_jog();
                self.answer(line);
            }
            Task::Reset => self.reset(),
        }
        true
    }

    fn is_planner_full(&self) -> bool {
        self.steppers.planner.queue.len() >= self.dialect.planner_moves()
    }

    fn finish_homing(&mut self) {
        if !self.has_y_switch {
            self.raise_alarm(Alarm::HomingSwitchNotFound);
            self.tasks.push_front(Task::Reset);
            return;
        }
        let home = [-self.setting(HOMING_PULL_OFF); 3];
        self.steppers.jump_to(home);
        self.is_homed = true;
        self.parser.position = home;
        self.mode = Mode::Ready;
    }
}
