//! What an operator does to a job, with the station's part in it.

use super::*;
use crate::base::quantities::Seconds;
use crate::machines::lathe::driver::Phase;
use crate::machines::lathe::driver::jog::{Direction, Jog};
use crate::machines::lathe::rules::Axis;
use crate::machines::lathe::rules::check::Target;
use crate::machines::lathe::rules::lathe_config::LatheConfig;
use crate::machines::lathe::rules::restart::{ResumePoint, ToolPosition, resume_point};
use crate::machines::lathe::rules::tests::checked_for;

fn config() -> LatheConfig {
    LatheConfig {
        spin_up: Seconds(0.1),
        ..LatheConfig::default()
    }
}

pub fn step(axis: Axis, mm: f64) -> Command {
    let direction = if mm > 0.0 {
        Direction::Positive
    } else {
        Direction::Negative
    };
    Command::Jog(Jog {
        axis,
        direction,
        step: Some(Millimetres(mm.abs())),
    })
}

impl Bench<'_> {
    /// As the driver has reported it.
    fn tool(&self) -> ToolPosition {
        let work = self.work_position();
        let offset = self.session.controller.work_offset.unwrap();
        ToolPosition {
            machine: [0, 1, 2].map(|axis| work[axis] + offset[axis]),
            offsets: self.session.controller.offsets,
        }
    }

    pub fn work_position(&self) -> Point {
        self.session.last_status.unwrap().work.unwrap()
    }

    pub fn check(&self, text: &str) -> CheckedProgram {
        let mut target = Target::assumed(config());
        target.start = self.tool().machine;
        target.offsets = self.tool().offsets;
        let part = checked_for(text, &target);
        part.require_no_errors().unwrap();
        part
    }

    pub fn paused_at(&self) -> Option<ResumePoint> {
        match self.session.controller.phase()? {
            Phase::Paused { point, .. } => Some(point),
            _ => None,
        }
    }

    /// Until the machine is at rest, and the driver knows all about it.
    pub fn settle(&mut self) {
        self.run(100);
        self.until(|lathe| lathe.state() == State::Idle && !lathe.session.controller.jogging);
        self.run(600);
    }

    pub fn jog_by(&mut self, axis: Axis, mm: f64) {
        self.order(step(axis, mm)).unwrap();
        self.settle();
    }

    /// The job is held.
    pub fn back_off(&mut self, part: &CheckedProgram) {
        let held_at = self.session.controller.job.unwrap().held_at.unwrap();
        let point = resume_point(&part.program, held_at, self.work_position(), &self.tool());
        self.order(Command::BackOff(point.unwrap())).unwrap();
        self.settle();
    }

    /// The job is paused.
    pub fn go_on(&mut self, part: &CheckedProgram) {
        let approach = Approach::to_point(part, self.paused_at().unwrap(), &self.tool(), &config());
        self.submit(Command::Continue(approach.unwrap()))
            .try_recv()
            .unwrap()
            .unwrap();
    }

    /// Gives the program as it was checked again, and where the approach leads.
    pub fn restart(&mut self, text: &str, line: u32) -> (CheckedProgram, ResumePoint) {
        let part = self.check(text);
        let approach =
            Approach::to_line(&part, part.program.index_of(line), &self.tool(), &config()).unwrap();
        let target = approach.target.unwrap();
        self.start_at(&part, approach);
        (part, target)
    }

    /// Gives the line that is offered for a restart.
    pub fn stop_job(&mut self) -> u32 {
        self.session.stop(self.now);
        let line = self.finish().line.unwrap();
        self.settle();
        line
    }
}
