//! What the console and the command line can ask of a lathe.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::SERVICE_NAME;
use super::jobs::Start;
use crate::base::ids::MachineId;
use crate::base::quantities::{Millimetres, Rpm};
use crate::machines::lathe::driver::Override;
use crate::machines::lathe::driver::jog::{Destination, Jog};
use crate::machines::lathe::rules::Axis;
use crate::machines::lathe::rules::lathe_config::XScale;
use crate::machines::lathe::rules::restart::Approach;
use crate::records::Scope;
use crate::records::machines::job::{Backup, Job};
use crate::station::{MachineCall, Query, ReplyBody, Request};

/// Something to be done on one lathe.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum LatheRequest {
    Load(PathBuf),
    Start(Start),
    /// After a pause, with the approach that the operator agreed to.
    Continue(Vec<String>),
    Hold,
    /// From a hold: stops the spindle and frees the axes, and keeps the job.
    BackOff,
    SpindleOff,
    ShowX(XScale),
    Manual(ManualRequest),
}

/// Working the lathe by hand, which takes an operator who is trained on it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum ManualRequest {
    Resume,
    Override(Override),
    /// The step is as shown: half of it, for a diameter, is what the axis moves.
    Jog(Jog),
    /// X is as shown.
    GoTo(Destination),
    /// Declares what the axis reads, as shown, where it stands.
    Zero {
        axis: Axis,
        shown: Millimetres,
    },
    Home,
    Unlock,
    SpindleOn(Rpm),
    Line(String),
    SaveSettings,
}

/// What anybody may ask about a lathe.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum LatheQuery {
    Jobs(Scope),
    /// The way back into the loaded program: at a line, or where its job is paused.
    Approach {
        machine: MachineId,
        from_line: Option<u32>,
    },
    /// Of a controller's settings, the newest first.
    Backups(MachineId),
    LastJob(MachineId),
}

impl ReplyBody for Vec<Job> {}
impl ReplyBody for Option<Job> {}
impl ReplyBody for Approach {}
impl ReplyBody for Vec<Backup> {}

impl From<(MachineId, LatheRequest)> for Request {
    fn from(request: (MachineId, LatheRequest)) -> Self {
        Self::Machine(MachineCall::new(SERVICE_NAME, request))
    }
}

impl From<(MachineId, ManualRequest)> for Request {
    fn from((machine, request): (MachineId, ManualRequest)) -> Self {
        (machine, LatheRequest::Manual(request)).into()
    }
}

impl From<LatheQuery> for Query {
    fn from(query: LatheQuery) -> Self {
        Self::Machine(MachineCall::new(SERVICE_NAME, query))
    }
}

impl From<LatheQuery> for Request {
    fn from(query: LatheQuery) -> Self {
        Query::from(query).into()
    }
}
