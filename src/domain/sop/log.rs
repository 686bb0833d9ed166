//! The record of a run, one entry for each thing that happened.

use serde::{Deserialize, Serialize};

use super::Finding;
use crate::base::clock::Stamp;

/// One thing that happened in a run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "what", rename_all = "snake_case")]
pub enum RunEvent {
    Done {
        finding: Finding,
    },
    Failed {
        finding: Finding,
    },
    Refused {
        finding: Finding,
    },
    /// A deviation.
    Skipped {
        reason: String,
    },
    WentBack,
    Paused,
    Resumed,
    HandedOver {
        to: String,
    },
    Aborted {
        reason: String,
    },
    MadeSafe,
}

impl RunEvent {
    pub fn describe(&self) -> String {
        match self {
            Self::Done { finding } => finding.describe(),
            Self::Failed { finding } => t!("run.log_failed", what = finding.describe()),
            Self::Refused { finding } => t!("run.log_refused", what = finding.describe()),
            Self::Skipped { reason } => t!("run.log_skipped", reason = reason),
            Self::WentBack => t!("run.log_back"),
            Self::Paused => t!("run.paused"),
            Self::Resumed => t!("run.log_resumed"),
            Self::HandedOver { to } => t!("run.log_handed", to = to),
            Self::Aborted { reason } => t!("run.log_aborted", reason = reason),
            Self::MadeSafe => t!("run.log_safe"),
        }
    }

    pub fn finding(&self) -> Option<&Finding> {
        match self {
            Self::Done { finding } | Self::Failed { finding } | Self::Refused { finding } => {
                Some(finding)
            }
            _ => None,
        }
    }

    pub fn is_deviation(&self) -> bool {
        matches!(self, Self::Skipped { .. })
    }

    pub fn is_abnormal(&self) -> bool {
        matches!(
            self,
            Self::Failed { .. }
                | Self::Refused { .. }
                | Self::Skipped { .. }
                | Self::Aborted { .. }
        )
    }
}

/// An event with its step, its round, and who did it when.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunEntry {
    /// Counted from zero.
    pub step: usize,
    pub round: u32,
    pub stamp: Stamp,
    #[serde(rename = "happening")]
    pub run_event: RunEvent,
}
