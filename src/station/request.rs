//! What the console and the command line ask of the station, and what it answers.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::interlock::Block;
use super::queries::HandOver;
use super::{
    Credential, FaultRequest, Live, MachineCall, PeopleRequest, Query, RunRequest, ShopRequest,
    UpkeepRequest,
};
use crate::base::error::{Error, ErrorCode};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::payload::{Content, Payload};
use crate::domain::faults::statistics::Statistics;
use crate::domain::faults::{Explanation, Fault};
use crate::domain::maintenance::{Due, WorkOrder};
use crate::domain::people::Role;
use crate::domain::sop::Run;
use crate::records::OpenItems;
use crate::records::history::Entry;
use crate::records::query::{FaultRecord, RunRecord};
use crate::records::store::IndexError;
use crate::records::tables::TrendPoint;
use crate::records::verify::Checkpoint;

/// Everything that the station can be asked.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Request {
    Query(Box<Query>),
    Run(Box<RunRequest>),
    Fault(Box<FaultRequest>),
    Upkeep(Box<UpkeepRequest>),
    People(Box<PeopleRequest>),
    Shop(Box<ShopRequest>),
    Machine(MachineCall),
}

macro_rules! into_request {
    ($($variant:ident($inner:ty)),+) => {$(
        impl From<$inner> for Request {
            fn from(inner: $inner) -> Self {
                Self::$variant(Box::new(inner))
            }
        }
    )+};
}

into_request!(
    Query(Query),
    Run(RunRequest),
    Fault(FaultRequest),
    Upkeep(UpkeepRequest),
    People(PeopleRequest),
    Shop(ShopRequest)
);

/// A type that the station may answer with.
pub trait ReplyBody: Content + Clone + DeserializeOwned {}

impl ReplyBody for Done {}
impl ReplyBody for OpenItems {}
impl ReplyBody for Vec<Fault> {}
impl ReplyBody for FaultRecord {}
impl ReplyBody for Vec<Explanation> {}
impl ReplyBody for Statistics {}
impl ReplyBody for Vec<Run> {}
impl ReplyBody for RunRecord {}
impl ReplyBody for Vec<RunRecord> {}
impl ReplyBody for Vec<Vec<TrendPoint>> {}
impl ReplyBody for Vec<Due> {}
impl ReplyBody for Vec<WorkOrder> {}
impl ReplyBody for WorkOrder {}
impl ReplyBody for Vec<Entry> {}
impl ReplyBody for HandOver {}
impl ReplyBody for Live {}
impl ReplyBody for Checkpoint {}

/// The station's answer. Whoever asked knows which type to expect.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Reply(Payload);

impl Reply {
    /// For a reply from a station in this process.
    pub fn get<T: ReplyBody>(&self) -> Option<&T> {
        self.0.get()
    }

    pub fn take<T: ReplyBody>(self) -> Option<T> {
        self.0.take()
    }
}

impl<T: ReplyBody> From<T> for Reply {
    fn from(body: T) -> Self {
        Self(Payload::new(body))
    }
}

/// A request, and who makes it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Envelope {
    pub credential: Credential,
    pub request: Request,
}

/// The request was carried out, and whatever it changed is on the disk.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Done {
    pub message: Text,
    /// Of the run, fault or order that it made or changed.
    pub id: Option<u64>,
}

/// How a request ended.
pub type Outcome = Result<Reply, Refusal>;

pub fn done(message: Text) -> Outcome {
    Ok(Done { message, id: None }.into())
}

/// With the id of the run, fault or order.
pub fn done_with(id: u64, message: Text) -> Outcome {
    let id = Some(id);
    Ok(Done { message, id }.into())
}

/// Why not, in enough detail for a screen to offer the remedy.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Refusal {
    /// Nobody is signed in.
    SignIn,
    /// The PIN of the person with this name.
    PinNeeded(String),
    /// The lowest role that may do it.
    Role(Role),
    Blocked(MachineId, Vec<Block>),
    /// The work needs the person's own lock on the machine.
    NeedsLock(MachineId),
    /// The station rebuilds the index and tries again before it gives this to anyone.
    Index(Text),
    /// Any cause for which no screen has a remedy of its own.
    Failed(Error),
}

impl Refusal {
    pub fn code(&self) -> ErrorCode {
        match self {
            Self::SignIn | Self::PinNeeded(_) | Self::Role(_) => ErrorCode::NotPermitted,
            Self::Blocked(..) | Self::NeedsLock(_) => ErrorCode::Blocked,
            Self::Index(_) => ErrorCode::Storage,
            Self::Failed(error) => error.code(),
        }
    }

    pub fn describe(&self) -> Text {
        match self {
            Self::SignIn => msg!("access.sign_in"),
            Self::PinNeeded(name) => msg!("access.pin_needed", name = name),
            Self::Role(role) => msg!("access.role", role = role.label()),
            Self::Blocked(machine, blocks) => {
                let reasons: Vec<Text> = blocks.iter().map(Block::describe).collect();
                msg!(
                    "block.refused",
                    machine = machine,
                    reasons = Text::join(&reasons, " ")
                )
            }
            Self::NeedsLock(machine) => msg!("lock.needed", machine = machine),
            Self::Index(why) => why.clone(),
            Self::Failed(error) => error.describe(),
        }
    }
}

impl<E: Into<Error>> From<E> for Refusal {
    fn from(cause: E) -> Self {
        Self::Failed(cause.into())
    }
}

impl From<IndexError> for Refusal {
    fn from(error: IndexError) -> Self {
        Self::Index(error.describe())
    }
}
