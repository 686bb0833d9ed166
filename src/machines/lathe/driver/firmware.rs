//! Which firmware a controller runs, and what follows from that.

use serde::{Deserialize, Serialize};

use super::message::{Alarm, Feedback};
use crate::domain::faults;
use crate::machines::lathe::rules::planner;

/// Stock GRBL's receive buffer. No firmware has less.
pub const STOCK_RECEIVE_BYTES: usize = 128;
/// A larger figure is taken for line noise.
const MAX_RECEIVE_BYTES: usize = 4096;
/// FluidNC does not tell how long its planner is. It cannot be set to more than this.
const FLUID_NC_PLANNER_BLOCKS: usize = 128;
/// The alarms up to here mean the same on every firmware.
const LAST_SHARED_ALARM: u16 = 9;

/// The firmwares that speak GRBL 1.1's protocol.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Firmware {
    #[default]
    Grbl,
    GrblHal,
    FluidNc,
}

impl Firmware {
    pub fn name(self) -> &'static str {
        self.own_codes().map_or("GRBL", faults::Firmware::name)
    }

    fn own_codes(self) -> Option<faults::Firmware> {
        match self {
            Self::Grbl => None,
            Self::GrblHal => Some(faults::Firmware::GrblHal),
            Self::FluidNc => Some(faults::Firmware::FluidNc),
        }
    }

    /// Stored with a fault, so that its number is looked up in this firmware's list.
    pub fn fault_source(self) -> Option<String> {
        self.own_codes().map(|firmware| firmware.name().to_owned())
    }

    /// Whether `$X` is refused until the controller has been reset.
    pub fn needs_reset_after(self, Alarm(number): Alarm) -> bool {
        match self {
            Self::Grbl => matches!(number, 1 | 2),
            Self::GrblHal => matches!(number, 1 | 2 | 10 | 17 | 20),
            Self::FluidNc => matches!(number, 1 | 2 | 13),
        }
    }

    /// Whether a line that switches the spindle may be answered only once it has its speed.
    pub fn waits_for_spindle(self) -> bool {
        self != Self::Grbl
    }

    /// Whether only a reset is sure to stop the spindle.
    pub fn may_leave_spindle_on(self, alarm: Alarm) -> bool {
        match self {
            Self::FluidNc => true,
            _ if alarm.is_probe_failure() => true,
            Self::Grbl => false,
            Self::GrblHal => !Self::agrees_on(alarm) && !self.needs_reset_after(alarm),
        }
    }

    pub fn agrees_on(Alarm(number): Alarm) -> bool {
        number <= LAST_SHARED_ALARM
    }
}

/// What the answer to `$I` tells. A banner is no guide: its owner can change it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Identity {
    pub firmware: Firmware,
    /// grblHAL calls itself 1.1f, and some builds say no more unless they are asked `$I+`.
    claims_version_f: bool,
    planner_blocks: Option<usize>,
    receive_bytes: Option<usize>,
}

impl Identity {
    pub fn handle(&mut self, feedback: &Feedback) {
        match feedback {
            Feedback::Version(version) => {
                *self = Self::default();
                self.claims_version_f = version.starts_with("1.1f");
                if version.contains("FluidNC") {
                    self.firmware = Firmware::FluidNc;
                }
            }
            Feedback::Firmware(name) if name.eq_ignore_ascii_case("grblHAL") => {
                self.firmware = Firmware::GrblHal;
            }
            Feedback::Buffers {
                planner_blocks,
                receive_bytes,
            } => {
                self.planner_blocks = Some(*planner_blocks);
                self.receive_bytes = Some(*receive_bytes);
            }
            _ => {}
        }
    }

    pub fn may_hide_grbl_hal(&self) -> bool {
        self.firmware == Firmware::Grbl && self.claims_version_f
    }

    pub fn receive_bytes(&self) -> usize {
        match self.receive_bytes {
            Some(bytes) if bytes <= MAX_RECEIVE_BYTES => bytes,
            _ => STOCK_RECEIVE_BYTES,
        }
    }

    pub fn planner_blocks(&self) -> usize {
        match (self.planner_blocks, self.firmware) {
            (Some(blocks), _) => blocks.max(planner::CAPACITY),
            (None, Firmware::FluidNc) => FLUID_NC_PLANNER_BLOCKS,
            (None, _) => planner::CAPACITY,
        }
    }
}
