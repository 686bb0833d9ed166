//! One run of a program, as it is recorded.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::base::clock::Stamp;
use crate::base::i18n::Text;
use crate::base::ids::{JobId, MachineId, RunId};

/// What is known of a job as it starts.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    pub id: JobId,
    pub machine: MachineId,
    pub run: RunId,
    pub file: String,
    pub sha256: String,
    /// Set for a restart.
    pub from_line: Option<u32>,
    /// Set when the job ran outside its procedure, with the reason.
    pub skipped_checklist: Option<String>,
}

/// Why a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "how", rename_all = "snake_case")]
pub enum Ending {
    Completed,
    Stopped,
    /// The controller answered a line of the file with this error.
    Refused {
        code: u16,
        line: u32,
    },
    Alarm {
        code: u16,
    },
    /// The controller restarted, and not at our order.
    Reset,
    LinkLost,
    /// The console died, or a reply never came.
    Interrupted,
}

impl Ending {
    /// As JSON spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Completed => "completed",
            Self::Stopped => "stopped",
            Self::Refused { .. } => "refused",
            Self::Alarm { .. } => "alarm",
            Self::Reset => "reset",
            Self::LinkLost => "link_lost",
            Self::Interrupted => "interrupted",
        }
    }

    pub fn describe(self) -> Text {
        match self {
            Self::Completed => msg!("job.completed"),
            Self::Stopped => msg!("job.stopped"),
            Self::Refused { code, line } => msg!("job.refused", line = line, code = code),
            Self::Alarm { code } => msg!("job.alarm", code = code),
            Self::Reset => msg!("job.reset"),
            Self::LinkLost => msg!("job.link_lost"),
            Self::Interrupted => msg!("job.interrupted"),
        }
    }
}

/// Why and where a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Closing {
    pub ending: Ending,
    /// The line that was being cut, which may be far behind the last one sent.
    pub line: Option<u32>,
}

impl Closing {
    /// For a job of which the driver has told nothing.
    pub fn without_line(ending: Ending) -> Self {
        Self { ending, line: None }
    }

    pub fn describe(&self) -> String {
        match self.line {
            Some(line) if self.ending != Ending::Completed => {
                t!("job.at_line", ending = self.ending.describe(), line = line)
            }
            _ => self.ending.describe().to_string(),
        }
    }
}

/// A job, running or ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Job {
    pub setup: Setup,
    pub started: Stamp,
    pub closing: Option<Closing>,
    /// Known only if the driver saw the job end.
    pub seconds: Option<i64>,
}

/// A controller's `$` settings, by their numbers.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Backup {
    pub stamp: Stamp,
    pub settings: BTreeMap<u16, f64>,
}
