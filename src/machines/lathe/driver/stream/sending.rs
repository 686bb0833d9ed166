//! Sending a job's lines, by counting characters.

use std::borrow::Cow;

use super::{AddedLine, Stage, Stream};
use crate::machines::lathe::driver::unacked::{Origin, UnackedLines};
use crate::machines::lathe::rules::program::LineKind;

/// It is answered once the moves before it have been made. FluidNC would not wait for a dwell of zero.
const WAIT_FOR_REST: &str = "G4P0.01";

impl Stream {
    /// Puts a line before all that has not been sent yet.
    pub fn send_first(&mut self, code: String) {
        self.added_lines.push_front(AddedLine::Approach(code));
    }

    /// Sends as many lines as the controller has room for.
    pub fn fill(&mut self, unacked: &mut UnackedLines) {
        while self.may_send(unacked) && self.try_send_next(unacked) {}
    }

    fn may_send(&self, unacked: &UnackedLines) -> bool {
        let awaits_answer = match unacked.newest() {
            Some(Origin::JobModes | Origin::CancelMode(_)) => true,
            Some(origin) => self.line_kind(origin) == Some(LineKind::WritesEeprom),
            None => false,
        };
        !awaits_answer && self.abort_cause.is_none() && self.stage == Stage::Sending
    }

    /// False if there is no line left, or it has to wait.
    fn try_send_next(&mut self, unacked: &mut UnackedLines) -> bool {
        let (code, origin) = match self.added_lines.front() {
            Some(AddedLine::Approach(code)) => (code.as_str(), Origin::Approach(code.clone())),
            Some(AddedLine::Arrival) => (WAIT_FOR_REST, Origin::Arrival),
            None => return self.try_send_program_line(unacked),
        };
        if !unacked.has_room(code) {
            return false;
        }
        unacked.send(code, origin);
        self.added_lines.pop_front();
        true
    }

    fn try_send_program_line(&mut self, unacked: &mut UnackedLines) -> bool {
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
        if self.placing_line == Some(index) {
            self.added_lines.push_back(AddedLine::Arrival);
        }
        if let LineKind::ToolChange(tool) = line.kind {
            self.stage = Stage::DrainingForTool(tool);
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
}
