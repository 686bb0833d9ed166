//! grblHAL's manual tool change: M6, the sender's acknowledgement, and the resume.

use std::collections::VecDeque;
use std::mem;

use super::Controller;

/// How far a tool change has come.
#[derive(Debug)]
pub enum ToolChange {
    /// No input is read.
    Announced,
    /// New input is read, and what was unread waits here.
    Acknowledged { set_aside: VecDeque<u8> },
}

impl Controller {
    pub(super) fn acknowledge_tool_change(&mut self) {
        if matches!(self.tool_change, Some(ToolChange::Announced)) {
            let set_aside = mem::take(&mut self.received);
            self.tool_change = Some(ToolChange::Acknowledged { set_aside });
        }
    }

    pub(super) fn finish_tool_change(&mut self) {
        if let Some(ToolChange::Acknowledged { set_aside }) = self.tool_change.take() {
            self.received = set_aside;
        }
    }

    pub(super) fn next_byte(&mut self) -> Option<u8> {
        match self.tool_change {
            Some(ToolChange::Announced) => None,
            _ => self.received.pop_front(),
        }
    }
}
