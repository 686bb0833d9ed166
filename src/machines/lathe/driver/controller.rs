//! What is known of a controller beyond its readings.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::firmware::Firmware;
use super::message::Overrides;
use crate::base::ids::JobId;
use crate::base::quantities::Seconds;
use crate::machines::lathe::rules::modes::WorkSystem;
use crate::machines::lathe::rules::offsets::Offsets;
use crate::machines::lathe::rules::restart::{HeldAt, ResumePoint};
use crate::machines::lathe::rules::settings::Settings;
use crate::machines::lathe::rules::{Axis, Point, X, Z};
use crate::records::machines::job::Closing;

const TRANSCRIPT_LINES: usize = 200;
/// Marks the lines of the transcript that were sent.
const SENT_MARK: &str = "> ";

/// What a running job is doing.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    Cutting,
    /// The machine is idle, and can be jogged and zeroed. Without a tool to fit, the operator has backed off.
    Paused {
        tool: Option<u16>,
        point: ResumePoint,
    },
    Stopping,
}

/// How far a running job has come.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub job: JobId,
    pub phase: Phase,
    /// The line of the file that is being cut.
    pub line: u32,
    /// Of the estimated time.
    #[serde(rename = "share")]
    pub fraction_done: f64,
    #[serde(rename = "seconds_left")]
    pub time_left: Seconds,
    /// Set while the job is at rest in a hold.
    pub held_at: Option<HeldAt>,
}

impl Progress {
    pub fn whole_percent(&self) -> f64 {
        (self.fraction_done * 100.0).floor()
    }
}

/// How the last job ended.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct EndedJob {
    pub job: JobId,
    pub closing: Closing,
}

/// The driver's picture of the controller, which it publishes whenever it changes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct ControllerState {
    /// Which axes have been homed or zeroed since the position was last lost.
    pub referenced: [bool; 3],
    /// The axes of G55 to G59 that have been zeroed since then.
    pub other_zeros: Vec<(WorkSystem, Axis)>,
    /// A reset, an alarm or homing has parted the offsets from the place where they were set.
    pub zero_lost: bool,
    /// The axes of G54 whose zero was set before homing, which moves the frame that it counts from.
    pub zeroed_unhomed: [bool; 3],
    /// Where G54's zero was when the last job started, for each axis that has not been zeroed since.
    pub zero_before_job: [Option<f64>; 3],
    pub homed: bool,
    pub homing: bool,
    /// After a limit alarm, stock GRBL ignores everything but a reset.
    pub awaits_reset: bool,
    /// None until the controller has been asked.
    pub firmware: Option<Firmware>,
    /// It moves or turns, or has just been told to.
    #[serde(rename = "at_work")]
    pub active: bool,
    /// The link was lost while it ran, and it has not been stopped since.
    pub left_running: bool,
    pub settings: Settings,
    pub work_offset: Option<Point>,
    /// Only the station needs them.
    #[serde(skip)]
    pub offsets: Offsets,
    pub overrides: Option<Overrides>,
    pub spindle_on: bool,
    /// At rest in a hold, and waiting to be resumed.
    pub held: bool,
    pub jogging: bool,
    /// The steps that were refused since the jog keys last paused.
    pub refused_steps: u32,
    pub job: Option<Progress>,
    /// Typed commands and what came back, oldest first.
    pub transcript: VecDeque<String>,
}

impl ControllerState {
    pub fn knows_position(&self) -> bool {
        self.referenced[X] && self.referenced[Z]
    }

    pub fn phase(&self) -> Option<Phase> {
        self.job.map(|progress| progress.phase)
    }

    /// The commands in the transcript, oldest first.
    pub fn sent_lines(&self) -> impl Iterator<Item = &str> {
        self.transcript
            .iter()
            .filter_map(|line| line.strip_prefix(SENT_MARK))
    }

    pub fn has_zeroed(&self, system: WorkSystem) -> bool {
        [X, Z]
            .iter()
            .all(|axis| self.other_zeros.contains(&(system, *axis)))
    }

    pub(super) fn set_zero(&mut self, system: WorkSystem, axis: Axis) {
        if system == WorkSystem::G54 {
            self.referenced[axis] = true;
            self.zeroed_unhomed[axis] = !self.homed;
            self.zero_before_job[axis] = None;
        } else if !self.other_zeros.contains(&(system, axis)) {
            self.other_zeros.push((system, axis));
        }
        self.zero_lost &= !self.knows_position();
    }

    /// The position may still be right, but nothing shows that.
    pub(super) fn doubt_position(&mut self) {
        self.referenced = [false; 3];
        self.other_zeros.clear();
        self.zero_before_job = [None; 3];
        self.homed = false;
    }

    pub(super) fn lose_position(&mut self) {
        self.doubt_position();
        self.zero_lost = true;
    }

    pub(super) fn finish_homing(&mut self) {
        self.referenced = self.zeroed_unhomed.map(|has_moved| !has_moved);
        self.zero_lost = !self.knows_position();
        self.homed = true;
        self.homing = false;
    }

    pub(super) fn log_sent(&mut self, code: &str) {
        self.log(format!("{SENT_MARK}{code}"));
    }

    pub(super) fn log(&mut self, line: String) {
        if self.transcript.len() == TRANSCRIPT_LINES {
            self.transcript.pop_front();
        }
        self.transcript.push_back(line);
    }
}
