//! What the console and the command line ask of the station, and what it answers.

use serde::{Deserialize, Serialize};

use super::access::Credential;
use super::interlock::Block;
use super::queries::HandOver;
use super::{FaultRequest, PeopleRequest, Query, RunRequest, ShopRequest, UpkeepRequest};
use crate::faults::statistics::Statistics;
use crate::faults::{Explanation, Fault};
use crate::files::Problem;
use crate::i18n::Text;
use crate::maintenance::{Due, Order};
use crate::names::MachineId;
use crate::people::Role;
use crate::records::Board;
use crate::records::history::Entry;
use crate::records::query::{FaultRecord, RunRecord};
use crate::records::store::Broken;
use crate::records::tables::TrendPoint;
use crate::sop::Run;
use crate::tensile::calibration::{Calibration, Point};
use crate::tensile::pull::{Pull, Test};

/// An enum with one variant for each type, and the conversions both ways.
macro_rules! one_of {
    ($name:ident { $($variant:ident($inner:ty),)+ }) => {
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        pub enum $name {
            $($variant(Box<$inner>),)+
        }

        $(
            impl From<$inner> for $name {
                fn from(inner: $inner) -> Self {
                    Self::$variant(Box::new(inner))
                }
            }

            impl Within<$name> for $inner {
                fn peek(whole: &$name) -> Option<&Self> {
                    if let $name::$variant(inner) = whole { Some(inner) } else { None }
                }

                fn take(whole: $name) -> Option<Self> {
                    if let $name::$variant(inner) = whole { Some(*inner) } else { None }
                }
            }
        )+
    };
}

pub trait Within<Whole>: Sized {
    fn peek(whole: &Whole) -> Option<&Self>;
    fn take(whole: Whole) -> Option<Self>;
}

one_of!(Request {
    Query(Query),
    Run(RunRequest),
    Fault(FaultRequest),
    Upkeep(UpkeepRequest),
    People(PeopleRequest),
    Shop(ShopRequest),
Tensile(super::TensileRequest),
    Lathe((MachineId, super::LatheRequest)),
    Rig((MachineId, super::RigRequest)),
    Saw((MachineId, super::SawRequest)),
});

one_of!(Reply {
    Done(Done),
    Board(Board),
    Faults(Vec<Fault>),
    Fault(FaultRecord),
    Explanations(Vec<Explanation>),
    Statistics(Statistics),
    Runs(Vec<Run>),
    Run(RunRecord),
    RunRecords(Vec<RunRecord>),
    Trends(Vec<Vec<TrendPoint>>),
    Dues(Vec<Due>),
    Orders(Vec<Order>),
    Order(Order),
    History(Vec<Entry>),
    HandOver(HandOver),
Tests(Vec<Test>),
Pulls(Vec<Pull>),
Calibrations(Vec<(Calibration, Vec<Point>)>),
    Live(super::Live),
    Checkpoint(crate::records::verify::Checkpoint),
    Parameters(crate::rig::parameters::Parameters),
    Jobs(Vec<crate::gcode::job::Job>),
    Approach(crate::gcode::restart::Approach),
    Backups(Vec<crate::gcode::settings::Backup>),
});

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

pub type Outcome = Result<Reply, Refusal>;

pub fn done(message: Text) -> Outcome {
    Ok(Done { message, id: None }.into())
}

pub fn done_with(id: u64, message: Text) -> Outcome {
    Ok(Done { message, id: Some(id) }.into())
}

/// Why not, in enough detail for a screen to lead to the cure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Refusal {
    SignIn,
    PinNeeded(String),
    Role(Role),
    Blocked(MachineId, Vec<Block>),
    NeedsLock(MachineId),
    /// The station rebuilds the index and tries again before it gives this to anyone.
    Index(Text),
    Other(Text),
}

impl Refusal {
    pub fn describe(&self) -> Text {
        match self {
            Self::SignIn => msg!("access.sign_in"),
            Self::PinNeeded(name) => msg!("access.pin_needed", name = name),
            Self::Role(role) => msg!("access.role", role = role.label()),
            Self::Blocked(machine, blocks) => {
                let reasons: Vec<Text> = blocks.iter().map(Block::describe).collect();
                msg!("block.refused", machine = machine, reasons = Text::join(&reasons, " "))
            }
            Self::NeedsLock(machine) => msg!("lock.needed", machine = machine),
            Self::Index(why) | Self::Other(why) => why.clone(),
        }
    }
}

impl From<Text> for Refusal {
    fn from(why: Text) -> Self {
        Self::Other(why)
    }
}

impl From<Problem> for Refusal {
    fn from(problem: Problem) -> Self {
        Self::Other(problem.into())
    }
}

impl From<Broken> for Refusal {
    fn from(broken: Broken) -> Self {
        Self::Index(broken.describe())
    }
}
