//! Sending a program by counting characters, and following which line is being cut.

use std::collections::VecDeque;
use std::sync::Arc;

use super::controller::{Phase, Progress};
use super::message::State;
use super::tracker::Fix;
use super::unacked::{Origin, UnackedLines};
use crate::base::ids::JobId;
use crate::machines::lathe::rules::program::{Kind, Program};
use crate::machines::lathe::rules::restart::Approach;
use crate::records::machines::job::{Closing, Ending};

/// The planner's fifteen moves, and the one being stepped.
const QUEUED_MOVES: usize = 16;
/// What a program is checked in. An earlier program or a typed line may have left others.
const ASSUMED_MODES: [&str; 5] = ["G0", "G17", "G21", "G90", "G94"];
/// The first report after the last `ok` may have been made before it.
const IDLE_REPORTS: u8 = 2;

pub struct Stream {
    pub job: JobId,
    program: Arc<Program>,
    approach: VecDeque<String>,
    prefix: Option<(usize, String)>,
    /// The index of the next line to send.
    next: usize,
    /// The index of the first line that has not been answered.
    answered: usize,
    cutting: usize,
    share_of_line: f64,
    /// A tool change that has been sent. Nothing follows it until the operator says so.
    tool: Option<u16>,
    idle_reports: u8,
    pub modes_as_assumed: bool,
    /// Why the job is being stopped.
    pub ending: Option<Ending>,
}

impl Stream {
    pub fn start(
        job: JobId,
        program: Arc<Program>,
        approach: Approach,
        unacked: &mut UnackedLines,
    ) -> Self {
        unacked.send("$G", Origin::Modes);
        let Approach {
            lines,
            next,
            prefix,
        } = approach;
        Self {
            job,
            program,
            approach: lines.into(),
            prefix,
            next,
            answered: next,
            cutting: next,
            share_of_line: 0.0,
            tool: None,
            idle_reports: 0,
            modes_as_assumed: false,
            ending: None,
        }
    }

    pub fn go_on(&mut self, approach: Approach) {
        (self.approach, self.prefix) = (approach.lines.into(), approach.prefix);
        (self.tool, self.idle_reports) = (None, 0);
    }

    pub fn handle_feedback(&mut self, line: &str) {
        if let Some(words) = line.strip_prefix("[GC:") {
            self.modes_as_assumed = ASSUMED_MODES
                .iter()
                .all(|mode| words.split(' ').any(|word| word == *mode));
        }
    }

    pub fn handle_ok(&mut self, origin: &Origin) {
        match origin {
            Origin::Modes if !self.modes_as_assumed => {
                self.approach.push_front(ASSUMED_MODES.concat())
            }
            Origin::Program(index) => self.answered = index + 1,
            _ => {}
        }
    }

    pub fn refusal(&self, origin: &Origin, code: u16) -> Option<Ending> {
        let index = match origin {
            Origin::Program(index) => *index,
            Origin::Approach | Origin::Modes => self.answered,
            _ => return None,
        };
        Some(Ending::Refused {
            code,
            line: self.program.source_of(index),
        })
    }

    fn kind(&self, origin: &Origin) -> Option<Kind> {
        let Origin::Program(index) = origin else {
            return None;
        };
        self.program.lines.get(*index).map(|line| line.kind)
    }

    /// Whether the controller has cause to be idle with this line unanswered.
    pub fn dwells(&self, origin: &Origin) -> bool {
        matches!(origin, Origin::Approach) || self.kind(origin) == Some(Kind::Dwell)
    }

    pub fn fill(&mut self, unacked: &mut UnackedLines) {
        while self.ending.is_none() && self.tool.is_none() {
            let waits = |last: &Origin| {
                matches!(last, Origin::Modes) || self.kind(last) == Some(Kind::Alone)
            };
            if unacked.origins().next_back().is_some_and(waits) {
                return;
            }
            if let Some(code) = self.approach.front() {
                if !unacked.has_room(code) {
                    return;
                }
                unacked.send(code, Origin::Approach);
                self.approach.pop_front();
                continue;
            }
            let Some(line) = self.program.lines.get(self.next) else {
                return;
            };
            let prefix = self
                .prefix
                .as_ref()
                .filter(|(index, _)| *index == self.next);
            let code = [
                prefix.map_or("", |(_, word)| word),
                self.program.code(self.next),
            ]
            .concat();
            if !unacked.has_room(&code) || (line.kind == Kind::Alone && !unacked.is_empty()) {
                return;
            }
            unacked.send(&code, Origin::Program(self.next));
            self.next += 1;
            if let Kind::ToolChange(tool) = line.kind {
                self.tool = Some(tool);
            }
        }
    }

    /// Whether all is sent and answered, and only the machine's coming to rest is awaited.
    pub fn is_draining(&self, unacked: &UnackedLines) -> bool {
        let all_sent = self.tool.is_some()
            || (self.approach.is_empty() && self.next >= self.program.lines.len());
        all_sent && unacked.is_empty() && self.idle_reports < IDLE_REPORTS
    }

    pub fn follow(&mut self, fix: &Fix, unacked: &UnackedLines) {
        if self.idle_reports >= IDLE_REPORTS {
            return;
        }
        let drained =
            fix.state == State::Idle && self.is_draining(unacked) && self.ending.is_none();
        self.idle_reports = if drained { self.idle_reports + 1 } else { 0 };
        if self.idle_reports == IDLE_REPORTS {
            (self.cutting, self.share_of_line) = (self.next, 0.0);
        } else if let Some(work) = fix.work {
            // The earliest line that fits, so that a restart from it skips no cut.
            let on = (self.cutting..=self.answered)
                .find_map(|index| Some((index, self.program.share_at(index, work)?)));
            let oldest_queued = (self.cutting..self.answered)
                .rev()
                .filter(|index| self.program.moves(*index))
                .nth(QUEUED_MOVES);
            (self.cutting, self.share_of_line) =
                on.unwrap_or((oldest_queued.unwrap_or(self.cutting), 0.0));
        }
    }

    pub fn is_complete(&self) -> bool {
        self.idle_reports >= IDLE_REPORTS && self.tool.is_none() && self.ending.is_none()
    }

    pub fn phase(&self) -> Phase {
        match self.tool {
            _ if self.ending.is_some() => Phase::Stopping,
            Some(tool) if self.idle_reports >= IDLE_REPORTS => Phase::ToolChange {
                tool,
                next: self.next,
            },
            _ => Phase::Cutting,
        }
    }

    pub fn progress(&self, feed_percent: f64) -> Progress {
        let [before, after] =
            [self.cutting, self.cutting + 1].map(|index| self.program.seconds_before(index));
        let (done, whole) = (
            before + self.share_of_line * (after - before),
            self.program.seconds(),
        );
        Progress {
            job: self.job,
            phase: self.phase(),
            line: self.program.source_of(self.cutting),
            share: if whole > 0.0 { done / whole } else { 0.0 },
            seconds_left: (whole - done) * 100.0 / feed_percent.max(1.0),
        }
    }

    /// The first cause stands: a stop after an error is still that error.
    pub fn close(&self, ending: Ending) -> Closing {
        let ending = if ending == Ending::LinkLost {
            ending
        } else {
            self.ending.unwrap_or(ending)
        };
        Closing {
            ending,
            line: Some(self.program.source_of(self.cutting)),
        }
    }
}
