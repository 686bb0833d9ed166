//! The controller's main loop: it works off a line's tasks, and only then reads the next line.

use std::time::Duration;

use super::steppers::Pace;
use super::{Controller, Mode, TIME_STEP};
use crate::machines::lathe::driver::message::Alarm;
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
    Plan(Move),
    SetOutputs(Modes),
    Wait(Duration),
    Pause,
    /// Puts the work offset into the next report.
    ReportOffset,
    FinishHoming,
    SoftLimit,
    Print(&'static str),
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
        self.steppers.advance(TIME_STEP, pace);
        if let Some(Task::Wait(left)) = self.tasks.front_mut() {
            *left = left.saturating_sub(TIME_STEP);
        }
        if self.mode == Mode::CancellingJog && !self.steppers.is_moving() {
            self.steppers.halt();
            // A jog that still waits for room is not cancelled, and runs all the way to its end.
            if self.tasks.is_empty() {
                self.parser.position = self.position();
            }
            self.mode = Mode::Jog;
        }
        self.run_until_blocked();
        if self.mode == Mode::Jog && self.steppers.is_empty() {
            self.mode = Mode::Ready;
        }
    }

    /// Does all that takes no time.
    pub(super) fn run_until_blocked(&mut self) {
        while !matches!(
            self.mode,
            Mode::Hold | Mode::Door | Mode::CancellingJog | Mode::Critical
        ) {
            if let Some(task) = self.tasks.pop_front() {
                if !self.try_task(&task) {
                    self.tasks.push_front(task);
                    return;
                }
            } else if let Some(byte) = self.received.pop_front() {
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
            Task::Plan(_) if self.steppers.planner.is_full() => return false,
            Task::Plan(path) => self.steppers.plan(path, &self.mechanics()),
            Task::SetOutputs(modes) => {
                self.outputs = modes;
                self.reports.overrides = 0;
            }
            Task::Wait(left) => return left.is_zero(),
            Task::Pause => self.mode = Mode::Hold,
            Task::ReportOffset => self.reports.offset = 0,
            Task::FinishHoming => self.finish_homing(),
            Task::SoftLimit if self.steppers.is_moving() => {
                self.steppers.braking = true;
                return false;
            }
            Task::SoftLimit => self.raise_alarm(Alarm::SOFT_LIMIT),
            Task::Print(line) => self.print_line(line),
            Task::Reset => self.reset(),
        }
        true
    }

    fn finish_homing(&mut self) {
        if !self.has_y_switch {
            self.raise_alarm(Alarm::HOMING_SWITCH_NOT_FOUND);
            self.tasks.push_front(Task::Reset);
            return;
        }
        let home = [-self.setting(HOMING_PULL_OFF); 3];
        self.steppers.position = home;
        self.steppers.halt();
        self.parser.position = home;
        self.mode = Mode::Ready;
    }
}
