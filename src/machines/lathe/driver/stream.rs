//! Sending a program by counting characters, and following which line is being cut.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

use super::controller::{EndedJob, Phase, Progress};
use super::message::{Overrides, State};
use super::tracker::Sample;
use super::unacked::{Origin, UnackedLines};
use crate::base::ids::JobId;
use crate::base::quantities::Seconds;
use crate::machines::lathe::rules::program::{LineKind, Program};
use crate::machines::lathe::rules::restart::{Approach, MotionPrefix};
use crate::machines::lathe::rules::{GrblError, Point, planner};
use crate::records::machines::job::{Closing, Ending};

/// Those in the planner, and the one being stepped.
const MAX_QUEUED_MOVES: usize = planner::CAPACITY + 1;
/// What a program is checked in. An earlier program or a typed line may have left others.
const ASSUMED_MODES: [&str; 5] = ["G0", "G17", "G21", "G90", "G94"];
/// The first report after the last `ok` may have been made before it.
const IDLE_REPORTS_NEEDED: u8 = 2;

/// Where in the program the tool is.
#[derive(Clone, Copy)]
struct Cursor {
    index: usize,
    /// Of that line.
    fraction_done: f64,
}

impl Cursor {
    fn start_of(index: usize) -> Self {
        Self {
            index,
            fraction_done: 0.0,
        }
    }
}

/// A job on its way to the controller.
pub struct Stream {
    job: JobId,
    program: Arc<Program>,
    /// Lines to send before the program's next.
    approach: VecDeque<String>,
    prefix: Option<MotionPrefix>,
    next_to_send: usize,
    first_unanswered: usize,
    cutting: Cursor,
    /// A tool change that has been sent. Nothing follows it until the operator says so.
    awaited_tool: Option<u16>,
    /// Idle reports in a row, since all that can be sent was answered.
    idle_reports: u8,
    modes_as_assumed: bool,
    /// Why the job is being stopped.
    abort_cause: Option<Ending>,
}

impl Stream {
    /// Asks for the controller's modes. The program follows the answer.
    pub fn start(
        job: JobId,
        program: Arc<Program>,
        approach: Approach,
        unacked: &mut UnackedLines,
    ) -> Self {
        unacked.send("$G", Origin::ModesQuery);
        Self {
            job,
            program,
            approach: approach.lines.into(),
            prefix: approach.prefix,
            next_to_send: approach.next,
            first_unanswered: approach.next,
            cutting: Cursor::start_of(approach.next),
            awaited_tool: None,
            idle_reports: 0,
            modes_as_assumed: false,
            abort_cause: None,
        }
    }

    pub fn continue_after_tool_change(&mut self, approach: Approach) {
        self.approach = approach.lines.into();
        self.prefix = approach.prefix;
        self.awaited_tool = None;
        self.idle_reports = 0;
    }

    /// Sends no more. The first cause stands: a stop after an error is still that error.
    pub fn abort(&mut self, cause: Ending) {
        self.abort_cause.get_or_insert(cause);
    }

    /// Sends as many lines as the controller has room for.
    pub fn fill(&mut self, unacked: &mut UnackedLines) {
        while self.may_send(unacked) && self.try_send_next(unacked) {}
    }

    fn may_send(&self, unacked: &UnackedLines) -> bool {
        let awaits_answer = match unacked.newest() {
            Some(Origin::ModesQuery) => true,
            Some(origin) => self.line_kind(origin) == Some(LineKind::WritesEeprom),
            None => false,
        };
        !awaits_answer && self.abort_cause.is_none() && self.awaited_tool.is_none()
    }

    /// False if there is no line left, or it has to wait.
    fn try_send_next(&mut self, unacked: &mut UnackedLines) -> bool {
        if let Some(code) = self.approach.front() {
            if !unacked.has_room(code) {
                return false;
            }
            unacked.send(code, Origin::Approach);
            self.approach.pop_front();
            return true;
        }
        let index = self.next_to_send;
        let Some(line) = self.program.lines.get(index) else {
            return false;
        };
        let code = self.code_to_send(index);
        let must_go_alone = line.kind == LineKind::WritesEeprom;
        if !unacked.has_room(&code) || (must_go_alone && !unacked.is_empty()) {
            return false;
        }
        unacked.send(&code, Origin::Program(index));
        self.next_to_send += 1;
        if let LineKind::ToolChange(tool) = line.kind {
            self.awaited_tool = Some(tool);
        }
        true
    }

    fn code_to_send(&self, index: usize) -> Cow<'_, str> {
        let code = self.program.code(index);
        match &self.prefix {
            Some(prefix) if prefix.index == index => format!("{}{code}", prefix.word).into(),
            _ => code.into(),
        }
    }

    fn line_kind(&self, origin: &Origin) -> Option<LineKind> {
        let Origin::Program(index) = origin else {
            return None;
        };
        self.program.lines.get(*index).map(|line| line.kind)
    }

    /// Whether the controller has cause to be idle with this line unanswered.
    pub fn may_dwell(&self, origin: &Origin) -> bool {
        matches!(origin, Origin::Approach)
            || matches!(
                self.line_kind(origin),
                Some(LineKind::Dwell | LineKind::Pause)
            )
    }

    pub fn handle_feedback(&mut self, line: &str) {
        if let Some(modes) = line.strip_prefix("[GC:") {
            let is_active = |mode: &&str| modes.split(' ').any(|word| word == *mode);
            self.modes_as_assumed = ASSUMED_MODES.iter().all(is_active);
        }
    }

    pub fn handle_ok(&mut self, origin: &Origin) {
        match origin {
            Origin::ModesQuery if !self.modes_as_assumed => {
                self.approach.push_front(ASSUMED_MODES.concat())
            }
            Origin::Program(index) => self.first_unanswered = index + 1,
            _ => {}
        }
    }

    /// How the job ends for this error. None if the refused line was not the job's.
    pub fn ending_for_error(&self, origin: &Origin, error: GrblError) -> Option<Ending> {
        let index = match origin {
            Origin::Program(index) => *index,
            Origin::Approach | Origin::ModesQuery => self.first_unanswered,
            _ => return None,
        };
        Some(Ending::Refused {
            code: error.0,
            line: self.program.source_line(index),
        })
    }

    pub fn handle_sample(&mut self, sample: &Sample, unacked: &UnackedLines) {
        if self.is_at_rest() {
            return;
        }
        if sample.state == State::Idle && self.is_draining(unacked) && self.abort_cause.is_none() {
            self.idle_reports += 1;
        } else {
            self.idle_reports = 0;
        }
        if self.is_at_rest() {
            self.cutting = Cursor::start_of(self.next_to_send);
        } else if let Some(position) = sample.work {
            self.cutting = self.locate(position);
        }
    }

    /// The earliest line that fits the position, so that a restart from it skips no cut.
    fn locate(&self, position: Point) -> Cursor {
        for index in self.cutting.index..=self.first_unanswered {
            if let Some(fraction_done) = self.program.fraction_done(index, position) {
                return Cursor {
                    index,
                    fraction_done,
                };
            }
        }
        // None fits, but the tool cannot be further behind the answers than the planner is long.
        let answered = self.cutting.index..self.first_unanswered;
        let mut newest_moves = answered.rev().filter(|index| self.program.is_move(*index));
        let oldest_queued = newest_moves.nth(MAX_QUEUED_MOVES);
        Cursor::start_of(oldest_queued.unwrap_or(self.cutting.index))
    }

    /// Whether all is sent and answered, and only the machine's coming to rest is awaited.
    pub fn is_draining(&self, unacked: &UnackedLines) -> bool {
        let is_at_end = self.approach.is_empty() && self.next_to_send >= self.program.lines.len();
        let all_sent = is_at_end || self.awaited_tool.is_some();
        all_sent && unacked.is_empty() && !self.is_at_rest()
    }

    fn is_at_rest(&self) -> bool {
        self.idle_reports >= IDLE_REPORTS_NEEDED
    }

    pub fn is_complete(&self) -> bool {
        self.is_at_rest() && self.awaited_tool.is_none() && self.abort_cause.is_none()
    }

    pub fn phase(&self) -> Phase {
        if self.abort_cause.is_some() {
            return Phase::Stopping;
        }
        match self.awaited_tool {
            Some(tool) if self.is_at_rest() => Phase::ToolChange {
                tool,
                next: self.next_to_send,
            },
            _ => Phase::Cutting,
        }
    }

    pub fn progress(&self, overrides: Overrides) -> Progress {
        let line_start = self.program.time_before(self.cutting.index);
        let line_end = self.program.time_before(self.cutting.index + 1);
        let done = line_start + (line_end - line_start) * self.cutting.fraction_done;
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
