//! The testers' part of the station: its requests, and the tare.

mod calibration;
mod error;
mod recording;
mod series;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::calibration::CalibrationRecord;
pub use self::error::TensileError;
use self::recording::Recorder;
use super::load_cell::{FORCE, TesterMonitor};
use super::rules::pull::Pull;
use super::rules::tester::Tester;
use super::tool::Tool;
use crate::base::ids::{MachineId, RunId, TestId};
use crate::base::quantities::Newtons;
use crate::domain::readings::Channel;
use crate::domain::sop::{Answer, Move};
use crate::records::machines::tensile::{Test, TestChange};
use crate::records::tables::{TEST_LIST, TESTS};
use crate::records::{OpenRun, Scope};
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Query, Refusal, ReplyBody, Request,
    Station, StepResult, done,
};

const NAME: &str = "tensile";
/// More than this share of the capacity is a load on the specimen, not the weight of a grip.
const MAX_TARE_SHARE: f64 = 0.03;

/// What a signed-in person may ask of a tester.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum TensileRequest {
    Tare(MachineId),
    Change {
        test: TestId,
        change: TestChange,
    },
    /// The indicated load is read from the machine at this moment.
    TakePoint {
        run: RunId,
        reference: Newtons,
    },
    /// Takes back the last point.
    DropPoint(RunId),
    /// Puts the line through one reference scale's points in force.
    Calibrate {
        run: RunId,
        scale: String,
    },
}

/// What anybody may ask about tensile tests.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum TensileQuery {
    Tests(Scope),
    /// The tests of the same run, with their curves.
    SeriesOf(TestId),
    Calibrations(MachineId),
}

impl ReplyBody for Vec<Test> {}
impl ReplyBody for Vec<Pull> {}
impl ReplyBody for Vec<CalibrationRecord> {}

impl From<TensileRequest> for Request {
    fn from(request: TensileRequest) -> Self {
        Self::Machine(MachineCall::new(NAME, request))
    }
}

impl From<TensileQuery> for Query {
    fn from(query: TensileQuery) -> Self {
        Self::Machine(MachineCall::new(NAME, query))
    }
}

impl From<TensileQuery> for Request {
    fn from(query: TensileQuery) -> Self {
        Query::from(query).into()
    }
}

/// The testers' part of the station.
#[derive(Default)]
pub struct TensileService {
    /// One for each machine whose pull is being recorded.
    recorders: BTreeMap<MachineId, Recorder>,
}

impl MachineService for TensileService {
    fn name(&self) -> &'static str {
        NAME
    }

    fn handle(
        &mut self,
        station: &mut Station,
        credential: &Credential,
        call: MachineCall,
    ) -> Outcome {
        let actor = &station.identify(credential)?;
        match call.body()? {
            TensileRequest::Tare(machine) => self.tare(station, &machine),
            TensileRequest::Change { test, change } => {
                series::change_test(station, actor, test, change)
            }
            TensileRequest::TakePoint { run, reference } => {
                calibration::take_point(station, actor, run, reference)
            }
            TensileRequest::DropPoint(run) => calibration::drop_point(station, actor, run),
            TensileRequest::Calibrate { run, scale } => {
                calibration::enter(station, actor, run, scale)
            }
        }
    }

    fn query(&self, station: &Station, call: MachineCall) -> Outcome {
        let store = &station.records.store;
        Ok(match call.body()? {
            TensileQuery::Tests(scope) => TEST_LIST.rows(store, &TESTS, &scope, &[])?.into(),
            TensileQuery::SeriesOf(test) => series::series_of(station, test)?.into(),
            TensileQuery::Calibrations(machine) => calibration::list(station, &machine)?.into(),
        })
    }

    fn tick(&mut self, station: &mut Station) -> Result<(), Refusal> {
        self.record_pulls(station)
    }

    /// On a machine with a port, the calibration cannot be skipped by ticking its step.
    fn judge_step(
        &self,
        station: &Station,
        _: &Actor,
        open: &OpenRun,
        action: &Move,
    ) -> Result<Option<StepResult>, Refusal> {
        let machine = &open.run.machine;
        let is_ticked =
            open.tool() == Some(Tool::Calibrate) && *action == Move::Answer(Answer::Done);
        let in_force = station.open_items.calibrations.get(machine);
        let is_entered = in_force.is_some_and(|calibration| calibration.run == open.run.id);
        if is_ticked && !is_entered && station.links.monitor(machine).is_some() {
            return Err(TensileError::CalibrationNotEntered.into());
        }
        Ok(None)
    }
}

impl TensileService {
    fn tare(&mut self, station: &mut Station, machine: &MachineId) -> Outcome {
        let shown = live_load(station, machine)?;
        let tester = station.shop.machine(machine)?.part::<Tester>();
        let (Some(tester), Some(monitor)) = (tester, station.links.monitor(machine)) else {
            return Err(TensileError::NotConnected.into());
        };
        let tare = shown + monitor.tare();
        let limit = tester.capacity * MAX_TARE_SHARE;
        if tare.abs() > limit || self.recorders.contains_key(machine) {
            return Err(TensileError::TareUnderLoad { limit }.into());
        }
        monitor.set_tare(tare);
        done(msg!("pull.tared", n = tare.rounded(1)))
    }
}

/// The load that the panel shows now: tared, but not corrected by any calibration.
fn live_load(station: &Station, machine: &MachineId) -> Result<Newtons, TensileError> {
    let readings = station.links.readings(machine);
    let load = readings.and_then(|readings| readings.live(&Channel::new(FORCE)));
    load.map(Newtons).ok_or(TensileError::NoLiveLoad)
}
