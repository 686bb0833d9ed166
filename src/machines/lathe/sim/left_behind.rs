//! Setting the board up as an earlier sender left it.

use std::time::Duration;

use super::tasks::Task;
use super::{Controller, Mode};
use crate::machines::lathe::rules::GrblError;

impl Controller {
    /// Runs a line in no time, and leaves no output and no trace. A refusal is left behind too.
    pub fn run_left_behind(&mut self, line: &str) -> Result<(), GrblError> {
        for byte in line.bytes().chain([b'\n']) {
            self.receive(byte);
        }
        while self.skip_ahead() {
            self.run_until_blocked();
        }
        self.end_finished_jog();
        // That sender also had the reports with the fields that come only after a change.
        self.report_status();
        self.report_status();
        self.output.clear();
        self.steppers.ended.clear();
        self.last_error.map_or(Ok(()), Err)
    }

    /// Ends the moves or the wait that hold things up. False if there are none.
    fn skip_ahead(&mut self) -> bool {
        if matches!(self.mode, Mode::Ready | Mode::Jog) && !self.steppers.is_empty() {
            self.steppers.jump_to(self.steppers.planned_end);
            return true;
        }
        match self.tasks.front_mut() {
            Some(Task::Wait(left)) if !left.is_zero() => {
                *left = Duration::ZERO;
                true
            }
            _ => false,
        }
    }
}
