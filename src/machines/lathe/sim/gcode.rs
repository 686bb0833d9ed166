//! Turning a line of G-code, or a jog, into tasks.

use std::time::Duration;

use super::dialect::error;
use super::extensions::halve_x;
use super::settings::{IGNORE_M6, SPINDLE_DELAY, TOOL_CHANGE_MODE};
use super::tasks::Task;
use super::trace::MoveKind;
use super::{Controller, Dialect, Mode};
use crate::base::quantities::{Millimetres, Seconds};
use crate::machines::lathe::rules::interpreter::{Effects, Flow};
use crate::machines::lathe::rules::modes::{Modes, Spindle};
use crate::machines::lathe::rules::motion::Move;
use crate::machines::lathe::rules::settings::number::{ARC_TOLERANCE, SOFT_LIMITS};
use crate::machines::lathe::rules::{AXES, GrblError};

/// Keeps any wait within what a `Duration` holds.
const MAX_WAIT: Seconds = Seconds(1e6);

fn duration_of(wait: Seconds) -> Duration {
    Duration::try_from_secs_f64(wait.min(MAX_WAIT).0).unwrap_or_default()
}

impl Controller {
    pub(super) fn run_gcode(&mut self, code: &str) -> Result<(), GrblError> {
        let line = self.translate(code)?;
        let mut parser = self.parser.clone();
        let effects = parser.run(&line.code).map_err(|refusal| refusal.error)?;
        if self.tool_change.is_some() && effects.moves().next().is_some() {
            return Err(error::HAL_TOOL_CHANGE_WAITS);
        }

        let mut tasks = Vec::new();
        if line.changes_tool && self.pauses_for_tools() {
            tasks.extend([Task::Drain, Task::ChangeTool]);
        }
        if effects.flow != Some(Flow::End) {
            tasks.extend(self.tasks_for_outputs(parser.modes));
        }
        // FluidNC does not wait for its moves in a dwell of zero.
        let is_skipped =
            |dwell: &Seconds| self.dialect == Dialect::FluidNc && *dwell == Seconds::ZERO;
        if let Some(dwell) = effects.dwell.filter(|dwell| !is_skipped(dwell)) {
            tasks.extend([Task::Drain, Task::Wait(duration_of(dwell))]);
        }
        if effects.sets_offsets || self.parser.work_offset() != parser.work_offset() {
            tasks.extend([Task::Drain, Task::ReportOffset]);
        }
        tasks.extend(self.tasks_for_moves(&effects));
        self.parser = parser;
        self.extra_modes = line.modes;
        match effects.flow {
            Some(Flow::Pause) => tasks.extend([Task::Drain, Task::Pause]),
            Some(Flow::End) => {
                // G7 stays.
                self.extra_modes.surface_speed = false;
                tasks.extend([
                    Task::Drain,
                    Task::SetOutputs(self.parser.modes),
                    Task::ReportOffset,
                    Task::Message("Pgm End"),
                ]);
            }
            None => {}
        }
        if self.mode == Mode::Check {
            tasks.retain(|task| matches!(task, Task::SoftLimit | Task::Message(_)));
        }
        self.tasks.extend(tasks);
        Ok(())
    }

    /// FluidNC, with no tool changer set up, goes straight on.
    fn pauses_for_tools(&self) -> bool {
        self.dialect.is_grblhal()
            && self.setting(TOOL_CHANGE_MODE) != IGNORE_M6
            && self.tool_change.is_none()
    }

    /// A new speed for a spindle that is off switches nothing.
    fn tasks_for_outputs(&self, after: Modes) -> Vec<Task> {
        let before = self.parser.modes;
        let is_switched = before.spindle != after.spindle;
        let speeds_up = after.spindle != Spindle::Off
            && (is_switched || before.spindle_speed != after.spindle_speed);
        let mut tasks = Vec::new();
        if speeds_up || is_switched || before.coolant != after.coolant {
            tasks.extend([Task::Drain, Task::SetOutputs(after)]);
        }
        if speeds_up {
            let delay = duration_of(Seconds(self.setting(SPINDLE_DELAY)));
            tasks.push(Task::Wait(delay.max(self.spin_up)));
        }
        tasks
    }

    fn tasks_for_moves(&self, effects: &Effects) -> Vec<Task> {
        let tolerance = Millimetres(self.setting(ARC_TOLERANCE));
        let task_for = |chord: Move| {
            if self.exceeds_soft_limit(&chord) {
                Task::SoftLimit
            } else if chord.is_rapid() {
                Task::Plan(chord, MoveKind::Rapid)
            } else {
                Task::Plan(chord, MoveKind::Feed)
            }
        };
        let chords = effects.moves().flat_map(|path| path.chords(tolerance));
        chords.map(task_for).collect()
    }

    fn exceeds_soft_limit(&self, path: &Move) -> bool {
        let travel = self.mechanics().travel;
        let is_within_travel = AXES
            .iter()
            .all(|&axis| (-travel[axis].0..=0.0).contains(&path.to[axis]));
        self.is_enabled(SOFT_LIMITS) && !is_within_travel
    }

    /// Carries out what follows `$J=`.
    pub(super) fn jog(&mut self, code: &str) -> Result<(), GrblError> {
        if !self.is_idle() && self.mode != Mode::Jog {
            return Err(GrblError::NOT_IDLE);
        }
        let code = if self.extra_modes.diameter {
            halve_x(code)
        } else {
            code.to_owned()
        };
        let path = self.parser.jog(&code).map_err(|refusal| refusal.error)?;
        if self.exceeds_soft_limit(&path) {
            return Err(GrblError::JOG_BEYOND_TRAVEL);
        }
        self.parser.position = path.to;
        self.mode = Mode::Jog;
        self.tasks.push_back(Task::Plan(path, MoveKind::Jog));
        Ok(())
    }
}
