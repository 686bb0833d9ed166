//! A job on its way to the controller, from its approach through its pauses to its end.

mod cursor;
mod sending;

use std::collections::VecDeque;
use std::sync::Arc;

use self::cursor::Cursor;
use super::controller::{EndedJob, Phase, Progress};
use super::message::{Overrides, State};
use super::tracker::Sample;
use super::unacked::{Origin, UnackedLines};
use crate::base::ids::JobId;
use crate::base::quantities::Seconds;
use crate::machines::lathe::rules::GrblError;
use crate::machines::lathe::rules::program::{LineKind, Program};
use crate::machines::lathe::rules::restart::{Approach, HeldAt, MotionPrefix, ResumePoint};
use crate::records::machines::job::{Closing, Ending};

/// The first report after the last `ok` may have been made before it.
const IDLE_REPORTS_NEEDED: u8 = 2;

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Sending,
    /// Nothing follows a tool change until the operator says so.
    DrainingForTool(u16),
    /// The controller is being reset, to free its axes.
    BackingOff(ResumePoint),
    Paused {
        tool: Option<u16>,
        point: ResumePoint,
    },
}

/// A line that goes before the program's next.
enum AddedLine {
    Approach(String),
    Arrival,
}

/// One job.
pub struct Stream {
    job: JobId,
    program: Arc<Program>,
    stage: Stage,
    added_lines: VecDeque<AddedLine>,
    prefix: Option<MotionPrefix>,
    next_to_send: usize,
    first_unanswered: usize,
    cutting: Cursor,
    /// The answers say that the tool has come this far. A reset answers too, so it counts at the next report.
    passed_to: usize,
    /// Where the approach leads, until the tool is there. On its way it may cross any line of the program.
    heading_for: Option<ResumePoint>,
    /// The program's own line that ends the approach, if one does.
    placing_line: Option<usize>,
    /// A hold that the operator did not ask for may be the program's own M0.
    hold_was_asked: bool,
    /// Idle reports in a row, since all that can be sent was answered.
    idle_reports: u8,
    /// Why the job is being stopped.
    abort_cause: Option<Ending>,
}

impl Stream {
    pub fn new(job: JobId, program: Arc<Program>, approach: Approach) -> Self {
        let mut added_lines = VecDeque::new();
        added_lines.extend(approach.lines.into_iter().map(AddedLine::Approach));
        if approach.target.is_some() && approach.placing_line.is_none() {
            added_lines.push_back(AddedLine::Arrival);
        }
        let next = approach.target.map_or(0, |target| target.next);
        let is_line_begun = !approach.rest_of_line.is_empty();
        added_lines.extend(approach.rest_of_line.into_iter().map(AddedLine::Approach));
        let next_to_send = next + usize::from(is_line_begun);
        Self {
            job,
            program,
            stage: Stage::Sending,
            added_lines,
            prefix: approach.prefix,
            next_to_send,
            first_unanswered: next_to_send,
            placing_line: approach.placing_line,
            cutting: Cursor::start_of(next),
            passed_to: next,
            heading_for: approach.target,
            hold_was_asked: false,
            idle_reports: 0,
            abort_cause: None,
        }
    }

    /// After a pause.
    pub fn go_on(&mut self, approach: Approach) {
        *self = Self::new(self.job, self.program.clone(), approach);
    }

    /// Sends no more. The first cause stands: a stop after an error is still that error.
    pub fn abort(&mut self, cause: Ending) {
        self.abort_cause.get_or_insert(cause);
    }

    pub fn note_hold(&mut self, was_asked: bool) {
        self.hold_was_asked = was_asked;
    }

    pub fn back_off(&mut self, point: ResumePoint) {
        self.stage = Stage::BackingOff(point);
    }

    /// The controller has been reset. True if that was to back off, so that the job lives on.
    pub fn finish_backing_off(&mut self) -> bool {
        let (Stage::BackingOff(point), None) = (self.stage, self.abort_cause) else {
            return false;
        };
        self.cutting = Cursor::start_of(point.next);
        self.stage = Stage::Paused { tool: None, point };
        true
    }

    /// The index that follows a tool change, once the machine has come to rest at it.
    pub fn reached_tool_change(&self) -> Option<usize> {
        let is_reached = matches!(self.stage, Stage::DrainingForTool(_)) && self.is_at_rest();
        is_reached.then_some(self.next_to_send)
    }

    pub fn pause_for_tool(&mut self, point: ResumePoint) {
        if let Stage::DrainingForTool(tool) = self.stage {
            self.stage = Stage::Paused {
                tool: Some(tool),
                point,
            };
        }
    }

    /// Where the job was left, while it is paused.
    pub fn resume_point(&self) -> Option<ResumePoint> {
        match self.phase() {
            Phase::Paused { point, .. } => Some(point),
            Phase::Cutting | Phase::Stopping => None,
        }
    }

    pub fn code_of<'a>(&'a self, origin: &'a Origin) -> &'a str {
        match origin {
            Origin::Program(index) => self.program.code(*index),
            Origin::Approach(code) => code,
            _ => "",
        }
    }

    pub fn handle_ok(&mut self, origin: &Origin) {
        match *origin {
            Origin::Arrival => self.heading_for = None,
            Origin::Program(index) => {
                self.first_unanswered = index + 1;
                // M0 is answered only when all before it has been cut.
                if self.line_kind(origin) == Some(LineKind::Pause) {
                    self.passed_to = index + 1;
                }
            }
            _ => {}
        }
    }

    fn line_kind(&self, origin: &Origin) -> Option<LineKind> {
        let Origin::Program(index) = origin else {
            return None;
        };
        self.program.lines.get(*index).map(|line| line.kind)
    }

    /// How the job ends for this error. None if the refused line was not the job's.
    pub fn ending_for_error(&self, origin: &Origin, error: GrblError) -> Option<Ending> {
        let index = match origin {
            Origin::Program(index) => *index,
            Origin::Approach(_) | Origin::Arrival | Origin::JobModes | Origin::CancelMode(_) => {
                self.cutting.index
            }
            _ => return None,
        };
        Some(Ending::Refused {
            code: error.0,
            line: self.program.source_line(index),
        })
    }

    pub fn handle_sample(
        &mut self,
        sample: &Sample,
        unacked: &UnackedLines,
        planner_blocks: usize,
    ) {
        if !self.is_running() {
            return;
        }
        if self.passed_to > self.cutting.index {
            self.cutting = Cursor::start_of(self.passed_to);
        }
        if sample.state == State::Idle && self.is_draining(unacked) && self.abort_cause.is_none() {
            self.idle_reports += 1;
        } else {
            self.idle_reports = 0;
        }
        if self.is_at_rest() {
            self.cutting = Cursor::start_of(self.next_to_send);
        } else if let Some(position) = sample.work
            && self.heading_for.is_none()
        {
            self.cutting = self.cutting.advanced_to(
                position,
                &self.program,
                self.first_unanswered,
                planner_blocks,
            );
        }
    }

    /// Whether the controller has lines of the job, or is about to get some.
    pub fn is_running(&self) -> bool {
        matches!(self.stage, Stage::Sending | Stage::DrainingForTool(_)) && !self.is_at_rest()
    }

    /// Whether all is sent and answered, and only the machine's coming to rest is awaited.
    pub fn is_draining(&self, unacked: &UnackedLines) -> bool {
        let is_at_end =
            self.added_lines.is_empty() && self.next_to_send >= self.program.lines.len();
        let all_sent = is_at_end || self.stage != Stage::Sending;
        self.is_running() && all_sent && unacked.is_empty()
    }

    fn is_at_rest(&self) -> bool {
        self.idle_reports >= IDLE_REPORTS_NEEDED
    }

    pub fn is_complete(&self) -> bool {
        self.is_at_rest() && self.stage == Stage::Sending && self.abort_cause.is_none()
    }

    pub fn phase(&self) -> Phase {
        match self.stage {
            _ if self.abort_cause.is_some() => Phase::Stopping,
            Stage::Paused { tool, point } => Phase::Paused { tool, point },
            _ => Phase::Cutting,
        }
    }

    /// What is known of the place, if the job is held now.
    fn held_at(&self) -> HeldAt {
        match self.heading_for {
            Some(target) => HeldAt::Approach(target),
            None => HeldAt::Program {
                first: self.cutting.index,
                last: self.first_unanswered,
                by_operator: self.hold_was_asked,
            },
        }
    }

    pub fn progress(&self, overrides: Overrides, is_held: bool) -> Progress {
        let done = self.cutting.time_done(&self.program);
        let total = self.program.estimated_time();
        Progress {
            job: self.job,
            phase: self.phase(),
            line: self.program.source_line(self.cutting.index),
            fraction_done: if total > Seconds::ZERO {
                done / total
            } else {
                0.0
            },
            time_left: (total - done) * 100.0 / overrides.feed.max(1.0),
            held_at: (is_held && self.is_running()).then(|| self.held_at()),
        }
    }

    /// The cause of an abort takes the place of `ending`, unless the link was lost: the stop may then have failed.
    pub fn finish(self, ending: Ending) -> EndedJob {
        let ending = match self.abort_cause {
            Some(cause) if ending != Ending::LinkLost => cause,
            _ => ending,
        };
        let line = Some(self.program.source_line(self.cutting.index));
        EndedJob {
            job: self.job,
            closing: Closing { ending, line },
        }
    }
}
