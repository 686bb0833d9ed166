//! Taring, calibrating, and what is decided about a test afterwards.

pub mod pulls;

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use self::pulls::Recorder;
use super::load_cell::FORCE;
use crate::base::clock::Stamp;
use crate::base::error::Error;
use crate::base::ids::{MachineId, RunId, TestId};
use crate::base::input;
use crate::domain::maintenance::{Completion, Due};
use crate::domain::people::Role;
use crate::domain::readings::Channel;
use crate::domain::sop::{Answer, Finding, Move};
use crate::machines::tensile::load_cell::TesterMonitor;
use crate::machines::tensile::rules::calibration::{self, Assessment};
use crate::machines::tensile::rules::guard::Tester;
use crate::machines::tensile::rules::pull::Pull;
use crate::machines::tensile::tool::Tool;
use crate::records::machines::calibration::{Calibration, Line, Point};
use crate::records::machines::tensile::{Test, TestChange};
use crate::records::tables::{CALIBRATIONS, POINTS, TEST_LIST, TESTS};
use crate::records::{Event, OpenRun, Scope, curves, query};
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Query, Refusal, ReplyBody, Request,
    Station, StepResult, done,
};

/// More than this share of the capacity is a load on the specimen, not the weight of a grip.
const LARGEST_TARE: f64 = 0.03;
/// A correction beyond this is a slip of units, not a calibration.
const PLAUSIBLE_SLOPES: Range<f64> = 0.5..2.0;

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
        reference_n: f64,
    },
    DropPoint(RunId),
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
impl ReplyBody for Vec<(Calibration, Vec<Point>)> {}

const NAME: &str = "tensile";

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
        let actor = station.identify(credential)?;
        self.handle_tensile(station, &actor, call.body()?)
    }

    fn query(&self, station: &Station, call: MachineCall) -> Outcome {
        Ok(match call.body()? {
            TensileQuery::Tests(scope) => TEST_LIST
                .rows(&station.records.store, &TESTS, &scope, &[])?
                .into(),
            TensileQuery::SeriesOf(test) => series_of(station, test)?.into(),
            TensileQuery::Calibrations(machine) => calibrations(station, &machine)?.into(),
        })
    }

    fn tick(&mut self, station: &mut Station) -> Result<(), Refusal> {
        self.follow_pulls(station)
    }

    /// On a machine with a port, the calibration cannot be passed over with a tick.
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
        let is_entered = station
            .open_items
            .calibrations
            .get(machine)
            .is_some_and(|entered| entered.run == open.run.id);
        if is_ticked && !is_entered && station.links.monitor(machine).is_some() {
            return Err(msg!("calibration.enter_first").into());
        }
        Ok(None)
    }
}

fn live_load(station: &Station, machine: &MachineId) -> Result<f64, Error> {
    Ok(station
        .links
        .readings(machine)
        .and_then(|readings| readings.live(&Channel::new(FORCE)))
        .ok_or_else(|| msg!("run.not_yet", why = msg!("live.unheard")))?)
}

fn calibrate(station: &mut Station, actor: &Actor, run: RunId, scale: String) -> Outcome {
    actor.require(Role::Maintainer)?;
    let machine = station
        .open_items
        .run(run)
        .filter(|open| open.tool() == Some(Tool::Calibrate))
        .ok_or_else(|| msg!("run.moved_on"))?
        .run
        .machine
        .clone();
    let points = POINTS.all(&station.records.store, run.0)?;
    let line = Assessment::of(
        calibration::pairs(&points, Some(&scale), Line::IDENTITY),
        None,
    )?
    .fit
    .line;
    if !PLAUSIBLE_SLOPES.contains(&line.slope) {
        return Err(msg!("calibration.implausible", n = input::rounded(line.slope, 3)).into());
    }
    let on = station.trusted_today()?;
    let plan = Due::find(&station.open_items.dues, &machine, calibration::TASK)
        .ok()
        .map(|due| &due.task.plan);
    let expires_on = plan
        .and_then(|plan| plan.schedule.interval)
        .map(|interval| interval.after(on, 1));
    let meters = station
        .open_items
        .meters
        .get(&machine)
        .cloned()
        .unwrap_or_default();
    let completion = plan.map(|plan| Completion {
        machine: machine.clone(),
        task: plan.name.clone(),
        title: plan.title.clone(),
        on,
        meters,
        checked: Vec::new(),
        note: None,
    });
    let calibration = Calibration {
        machine,
        run,
        scale,
        line,
        entered: Stamp {
            by: actor.name.clone(),
            at: station.now(),
        },
        expires_on,
    };
    station.record(
        &actor.name,
        [Event::Calibrated { calibration }]
            .into_iter()
            .chain(completion.map(|completion| Event::TaskDone { completion }))
            .collect(),
    )?;
    done(msg!("word.saved", what = msg!("calibration.title")))
}

fn find_test(station: &Station, id: TestId) -> Result<Test, Refusal> {
    Ok(TESTS
        .get(&station.records.store, id.0)?
        .ok_or_else(|| msg!("pull.no_such", id = id))?)
}

pub fn series_of(station: &Station, id: TestId) -> Result<Vec<Pull>, Refusal> {
    let test = find_test(station, id)?;
    let mut tests = query::series(&station.records.store, test.setup.run)?;
    tests.extend((!tests.contains(&test)).then_some(test));
    Ok(tests
        .into_iter()
        .map(|test| Pull {
            samples: curves::read(&station.records.folder.path, &test).map_err(Error::from),
            test,
        })
        .collect())
}

/// The newest first.
pub fn calibrations(
    station: &Station,
    machine: &MachineId,
) -> Result<Vec<(Calibration, Vec<Point>)>, Refusal> {
    let with_points = |calibration: Calibration| {
        Ok((
            calibration.clone(),
            POINTS.all(&station.records.store, calibration.run.0)?,
        ))
    };
    CALIBRATIONS
        .all(&station.records.store, machine)?
        .into_iter()
        .rev()
        .map(with_points)
        .collect()
}

impl TensileService {
    pub fn handle_tensile(
        &mut self,
        station: &mut Station,
        actor: &Actor,
        request: TensileRequest,
    ) -> Outcome {
        match request {
            TensileRequest::Tare(machine) => self.tare(station, &machine),
            TensileRequest::Change { test, change } => {
                actor.require_training(&find_test(station, test)?.setup.machine)?;
                let change = match change {
                    TestChange::LeftOut { reason } => TestChange::LeftOut {
                        reason: reason.as_deref().map(input::reason).transpose()?,
                    },
                    TestChange::Window { window } => TestChange::Window {
                        window: window.map(|window| window.check()).transpose()?,
                    },
                    measured => measured,
                };
                station.record(
                    &actor.name,
                    vec![Event::TestChanged {
                        test,
                        change: change.clone(),
                    }],
                )?;
                done(msg!("word.saved", what = change.describe()))
            }
            TensileRequest::TakePoint { run, reference_n } => {
                let open = station.run_at(actor, run, &[Tool::Points, Tool::Verify])?;
                let scale = (open.tool() == Some(Tool::Points)).then(|| {
                    open.found_by(Tool::Scale)
                        .map_or_else(|| "-".into(), Finding::describe)
                });
                let point = Point {
                    run,
                    scale,
                    indicated_n: live_load(station, &open.run.machine)?,
                    reference_n,
                };
                let message = msg!(
                    "calibration.taken",
                    indicated = input::rounded(point.indicated_n, 1),
                    reference = input::rounded(reference_n, 1)
                );
                station.record(&actor.name, vec![Event::PointTaken { point }])?;
                done(message)
            }
            TensileRequest::DropPoint(run) => {
                let verifying = station
                    .run_at(actor, run, &[Tool::Points, Tool::Verify])?
                    .tool()
                    == Some(Tool::Verify);
                let entered = station
                    .open_items
                    .calibrations
                    .values()
                    .any(|calibration| calibration.run == run);
                if !POINTS
                    .all(&station.records.store, run.0)?
                    .last()
                    .is_some_and(|last| {
                        last.scale.is_none() == verifying && (verifying || !entered)
                    })
                {
                    return Err(msg!("calibration.no_point").into());
                }
                station.record(&actor.name, vec![Event::PointDropped { run }])?;
                done(msg!("calibration.dropped"))
            }
            TensileRequest::Calibrate { run, scale } => calibrate(station, actor, run, scale),
        }
    }

    fn tare(&mut self, station: &mut Station, machine: &MachineId) -> Outcome {
        let shown_n = live_load(station, machine)?;
        let (Some(monitor), Some(tester)) = (
            station.links.monitor(machine),
            station.shop.machine(machine)?.part::<Tester>().copied(),
        ) else {
            return Err(msg!("live.unheard").into());
        };
        let tare_n = shown_n + monitor.tare_n();
        if tare_n.abs() > LARGEST_TARE * tester.capacity_n || self.recorders.contains_key(machine) {
            return Err(msg!(
                "pull.no_tare",
                n = (LARGEST_TARE * tester.capacity_n).round()
            )
            .into());
        }
        monitor.set_tare(tare_n);
        done(msg!("pull.tared", n = input::rounded(tare_n, 1)))
    }
}
