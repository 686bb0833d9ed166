//! The seam between a kind of machine and the station.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::ConsoleError;
use super::monitor::Monitor;
use super::{Actor, Credential, Outcome, Refusal, Station};
use crate::base::payload::{Content, Payload};
use crate::config::Machine;
use crate::domain::sop::{Move, RunEvent};
use crate::records::{Event, OpenItems, OpenRun};

/// A request or a query that only one kind of machine understands.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MachineCall {
    /// The [`MachineService::name`] that it is for.
    pub service: String,
    body: Payload,
}

impl MachineCall {
    pub fn new(service: &str, body: impl Content) -> Self {
        Self {
            service: service.to_owned(),
            body: Payload::new(body),
        }
    }

    pub fn body<T: Content + Clone + DeserializeOwned>(self) -> Result<T, Refusal> {
        self.body.take().ok_or_else(Self::not_understood)
    }

    /// For a call that was made in this process.
    pub fn peek<T: Content>(&self) -> Option<&T> {
        self.body.get()
    }

    /// Only a caller of another version can make a call that no service knows.
    pub fn not_understood() -> Refusal {
        ConsoleError::OtherVersion.into()
    }
}

/// What a step's tool made of a move.
pub struct StepResult {
    pub run_event: RunEvent,
    /// They are recorded together with the step.
    pub events: Vec<Event>,
}

/// One kind of machine's requests, rules and state. One instance serves every machine of its kind.
///
/// The step methods are called for every run, and do nothing at a step whose tool is not their own.
pub trait MachineService: Send {
    fn name(&self) -> &'static str;

    fn handle(&mut self, _: &mut Station, _: &Credential, _: MachineCall) -> Outcome {
        Err(MachineCall::not_understood())
    }

    /// A query changes nothing, and needs nobody signed in.
    fn query(&self, _: &Station, _: MachineCall) -> Outcome {
        Err(MachineCall::not_understood())
    }

    /// Follows the machines and the records: a few times a second, and before and after each request.
    fn tick(&mut self, _: &mut Station) -> Result<(), Refusal> {
        Ok(())
    }

    /// Judges a move in place of the procedure's own rules, or refuses it. `None` leaves it to them.
    fn judge_step(
        &self,
        _: &Station,
        _: &Actor,
        _: &OpenRun,
        _: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        Ok(None)
    }

    /// What else is recorded with a move that has been judged.
    fn step_events(&self, _: &OpenRun, _: &RunEvent) -> Vec<Event> {
        Vec::new()
    }

    /// For a port that is opened with no station: tells its driver what it needs from the records.
    fn prepare_driver(
        &self,
        _: &Machine,
        _: &Monitor,
        _read_records: &dyn Fn() -> Option<OpenItems>,
    ) {
    }
}

/// One service for each kind of machine.
pub type MachineServices = Vec<Box<dyn MachineService>>;
