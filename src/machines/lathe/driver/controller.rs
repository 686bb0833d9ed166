//! What is known of a controller beyond its readings.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::base::ids::JobId;
use crate::machines::lathe::rules::mechanics::Settings;
use crate::machines::lathe::rules::{Point, X, Z};
use crate::records::machines::job::Closing;

const TRANSCRIPT_LINES: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    Cutting,
    /// The machine is idle, and can be jogged and zeroed. The program goes on at index `next`.
    ToolChange {
        tool: u16,
        next: usize,
    },
    Stopping,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub job: JobId,
    pub phase: Phase,
    /// The line of the file that is being cut.
    pub line: u32,
    /// Of the estimated time.
    pub share: f64,
    pub seconds_left: f64,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Controller {
    /// Which axes have been homed or zeroed since the position was last in doubt.
    pub referenced: [bool; 3],
    pub homed: bool,
    pub homing: bool,
    /// After a limit alarm, it hears nothing but a reset.
    pub deaf: bool,
    /// It moves or turns, or has just been told to.
    pub at_work: bool,
    pub settings: Settings,
    pub work_offset: Option<Point>,
    /// Feed, rapid and spindle, in percent.
    pub overrides: Option<[f64; 3]>,
    pub spindle_on: bool,
    /// At rest in a hold, and waiting to be resumed.
    pub held: bool,
    pub job: Option<Progress>,
    /// Typed commands and what came back, oldest first.
    pub transcript: VecDeque<String>,
}

/// How the last job ended.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct EndedJob {
    pub job: JobId,
    pub closing: Closing,
}

impl Controller {
    pub fn knows_position(&self) -> bool {
        self.referenced[X] && self.referenced[Z]
    }

    pub(super) fn lose_position(&mut self) {
        (self.referenced, self.homed) = ([false; 3], false);
    }

    pub(super) fn note(&mut self, line: String) {
        if self.transcript.len() == TRANSCRIPT_LINES {
            self.transcript.pop_front();
        }
        self.transcript.push_back(line);
    }
}
