//! What stations publish. The fields are a promise to other programs: add to them, and never change them.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::base::clock::Time;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::domain::readings::{Channel, LinkState};

/// How often a station repeats its status, because a broker that restarts may forget its last will.
pub const HEARTBEAT: Duration = Duration::from_secs(20);

/// Whether a station is running, and which machines it has.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Status {
    pub online: bool,
    pub name: Option<String>,
    /// Absent in the last will, which is written long before it is sent.
    pub time: Option<Time>,
    pub version: String,
    pub machines: Vec<MachineId>,
    /// Why records cannot be saved, or what is damaged.
    pub trouble: Option<Text>,
}

/// A fault that is open on a machine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Alarm {
    pub code: String,
    pub source: Option<String>,
    pub name: Text,
    pub acknowledged: bool,
}

/// One person's lock on a machine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Lockout {
    pub by: String,
    pub reason: String,
    pub since: Time,
}

/// A maintenance task that is past its date.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Overdue {
    pub task: String,
    pub title: Text,
    pub critical: bool,
}

/// The procedure that is being run on a machine.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Work {
    pub procedure: String,
    pub title: Text,
    pub by: String,
    pub step: usize,
    pub steps: usize,
}

/// What a supervisor needs to know of one machine.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct MachineState {
    pub name: Text,
    /// Absent for a machine with no port.
    pub link: Option<LinkState>,
    pub state: Option<String>,
    pub running: bool,
    pub alarms: Vec<Alarm>,
    pub lockouts: Vec<Lockout>,
    pub overdue: Vec<Overdue>,
    pub work: Option<Work>,
}

/// A machine's readings at one moment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub time: Time,
    /// One that is not live is `null`.
    pub values: BTreeMap<Channel, Option<f64>>,
}
