//! What the console and the command line ask of a rig.

use serde::{Deserialize, Serialize};

use super::SERVICE_NAME;
use crate::base::ids::MachineId;
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::rig::driver::{Jog, Leg};
use crate::machines::rig::rules::parameters::{Change, Parameters};
use crate::records::machines::drive::Signature;
use crate::station::{MachineCall, Query, ReplyBody, Request};

/// What somebody who is trained on the rig, or a maintainer, may ask of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum RigRequest {
    Jog(Jog),
    Go {
        legs: Vec<Leg>,
        #[serde(rename = "rpm")]
        speed: Rpm,
    },
    Reference {
        axis: String,
        #[serde(rename = "mm")]
        position: Millimetres,
    },
    BackUp {
        axis: String,
    },
    Write {
        axis: String,
        changes: Vec<Change>,
    },
    ResetAlarm {
        axis: String,
    },
    /// `signature` is the answer that the maintainer was shown.
    Overrule {
        axis: String,
        signature: Signature,
        reason: String,
    },
    WithdrawOverrule {
        axis: String,
    },
}

impl RigRequest {
    pub fn needs_maintainer(&self) -> bool {
        match self {
            Self::Write { .. } | Self::Overrule { .. } | Self::WithdrawOverrule { .. } => true,
            Self::Jog(_)
            | Self::Go { .. }
            | Self::Reference { .. }
            | Self::BackUp { .. }
            | Self::ResetAlarm { .. } => false,
        }
    }
}

/// What anybody may ask about a rig.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum RigQuery {
    /// Read from the drive of this axis now.
    Parameters(MachineId, String),
}

impl ReplyBody for Parameters {}

impl From<(MachineId, RigRequest)> for Request {
    fn from(request: (MachineId, RigRequest)) -> Self {
        Self::Machine(MachineCall::new(SERVICE_NAME, request))
    }
}

impl From<RigQuery> for Query {
    fn from(query: RigQuery) -> Self {
        Self::Machine(MachineCall::new(SERVICE_NAME, query))
    }
}

impl From<RigQuery> for Request {
    fn from(query: RigQuery) -> Self {
        Query::from(query).into()
    }
}
