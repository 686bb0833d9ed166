//! Taring, calibrating, and what is decided about a test afterwards.

use serde::{Deserialize, Serialize};

use super::access::Actor;
use super::monitor::load_cell::FORCE;
use super::request::done;
use super::{Outcome, Refusal, Station};
use crate::clock::Stamp;
use crate::i18n::Text;
use crate::input;
use crate::maintenance::{Completion, Due};
use crate::names::{MachineId, RunId, TestId};
use crate::people::Role;
use crate::readings::Channel;
use crate::records::tables::{CALIBRATIONS, POINTS, TESTS};
use crate::records::{Event, OpenRun, curves, query};
use crate::sop::{Finding, Tool};
use crate::tensile::calibration::{self, Assessment, Calibration, Point};
use crate::tensile::fit::Line;
use crate::tensile::pull::{Pull, Test, TestChange};

/// More than this share of the capacity is a load on the specimen, not the weight of a grip.
const LARGEST_TARE: f64 = 0.03;
/// A correction beyond this is a slip of units, not a calibration.
const PLAUSIBLE_SLOPES: std::ops::Range<f64> = 0.5..2.0;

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

impl Station {
    pub(super) fn handle_tensile(&mut self, actor: &Actor, request: TensileRequest) -> Outcome {
        match request {
            TensileRequest::Tare(machine) => self.tare(&machine),
            TensileRequest::Change { test, change } => {
                actor.require_training(&self.test(test)?.setup.machine)?;
                let change = match change {
                    TestChange::LeftOut { reason } => {
                        TestChange::LeftOut { reason: reason.as_deref().map(input::reason).transpose()? }
                    }
                    TestChange::Window { window } => {
                        TestChange::Window { window: window.map(|window| window.check()).transpose()? }
                    }
                    measured => measured,
                };
                self.record(&actor.name, vec![Event::TestChanged { test, change: change.clone() }])?;
                done(msg!("word.saved", what = change.describe()))
            }
            TensileRequest::TakePoint { run, reference_n } => {
                let open = self.run_at(actor, run, &[Tool::Points, Tool::Verify])?;
                let scale = (open.tool() == Some(Tool::Points))
                    .then(|| open.found_by(Tool::Scale).map_or_else(|| "-".into(), Finding::describe));
                let point =
                    Point { run, scale, indicated_n: self.live_load(&open.run.machine)?, reference_n };
                let message = msg!(
                    "calibration.taken",
                    indicated = input::rounded(point.indicated_n, 1),
                    reference = input::rounded(reference_n, 1)
                );
                self.record(&actor.name, vec![Event::PointTaken { point }])?;
                done(message)
            }
            TensileRequest::DropPoint(run) => {
                let verifying =
                    self.run_at(actor, run, &[Tool::Points, Tool::Verify])?.tool() == Some(Tool::Verify);
                let entered = self.board.calibrations.values().any(|calibration| calibration.run == run);
                if !POINTS
                    .all(&self.records.store, run.0)?
                    .last()
                    .is_some_and(|last| last.scale.is_none() == verifying && (verifying || !entered))
                {
                    return Err(msg!("calibration.no_point").into());
                }
                self.record(&actor.name, vec![Event::PointDropped { run }])?;
                done(msg!("calibration.dropped"))
            }
            TensileRequest::Calibrate { run, scale } => self.calibrate(actor, run, scale),
        }
    }

    fn live_load(&self, machine: &MachineId) -> Result<f64, Text> {
        self.links
            .readings(machine)
            .and_then(|readings| readings.live(&Channel::new(FORCE)))
            .ok_or_else(|| msg!("run.not_yet", why = msg!("live.unheard")))
    }

    fn tare(&mut self, machine: &MachineId) -> Outcome {
        let shown_n = self.live_load(machine)?;
        let (Some(monitor), Some(tester)) = (self.links.monitor(machine), self.shop.machine(machine)?.tester)
        else {
            return Err(msg!("live.unheard").into());
        };
        let tare_n = shown_n + monitor.tare_n();
        if tare_n.abs() > LARGEST_TARE * tester.capacity_n || self.recorders.contains_key(machine) {
            return Err(msg!("pull.no_tare", n = (LARGEST_TARE * tester.capacity_n).round()).into());
        }
        monitor.set_tare(tare_n);
        done(msg!("pull.tared", n = input::rounded(tare_n, 1)))
    }

    fn calibrate(&mut self, actor: &Actor, run: RunId, scale: String) -> Outcome {
        actor.require(Role::Maintainer)?;
        let machine = self
            .board
            .run(run)
            .filter(|open| open.tool() == Some(Tool::Calibrate))
            .ok_or_else(|| msg!("run.moved_on"))?
            .run
            .machine
            .clone();
        let points = POINTS.all(&self.records.store, run.0)?;
        let line = Assessment::of(calibration::pairs(&points, Some(&scale), Line::IDENTITY), None)?.fit.line;
        if !PLAUSIBLE_SLOPES.contains(&line.slope) {
            return Err(msg!("calibration.implausible", n = input::rounded(line.slope, 3)).into());
        }
        let on = self.trusted_today()?;
        let plan = Due::find(&self.board.dues, &machine, calibration::TASK).ok().map(|due| &due.task.plan);
        let expires_on = plan.and_then(|plan| plan.schedule.interval).map(|interval| interval.after(on, 1));
        let meters = self.board.meters.get(&machine).cloned().unwrap_or_default();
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
            entered: Stamp { by: actor.name.clone(), at: self.now() },
            expires_on,
        };
        self.record(
            &actor.name,
            [Event::Calibrated { calibration }]
                .into_iter()
                .chain(completion.map(|completion| Event::TaskDone { completion }))
                .collect(),
        )?;
        done(msg!("word.saved", what = msg!("calibration.title")))
    }

    fn test(&self, id: TestId) -> Result<Test, Refusal> {
        Ok(TESTS.get(&self.records.store, id.0)?.ok_or_else(|| msg!("pull.no_such", id = id))?)
    }

    pub(super) fn series_of(&self, id: TestId) -> Result<Vec<Pull>, Refusal> {
        let test = self.test(id)?;
        let mut tests = query::series(&self.records.store, test.setup.run)?;
        tests.extend((!tests.contains(&test)).then_some(test));
        Ok(tests
            .into_iter()
            .map(|test| Pull {
                samples: curves::read(&self.records.folder.path, &test).map_err(Text::from),
                test,
            })
            .collect())
    }

    /// The newest first.
    pub(super) fn calibrations(
        &self,
        machine: &MachineId,
    ) -> Result<Vec<(Calibration, Vec<Point>)>, Refusal> {
        let with_points = |calibration: Calibration| {
            Ok((calibration.clone(), POINTS.all(&self.records.store, calibration.run.0)?))
        };
        CALIBRATIONS.all(&self.records.store, machine)?.into_iter().rev().map(with_points).collect()
    }

    /// The person's own run, while it is on a step with one of the tools.
    pub(super) fn run_at(&self, actor: &Actor, run: RunId, tools: &[Tool]) -> Result<OpenRun, Refusal> {
        let open = self
            .board
            .run(run)
            .filter(|open| open.tool().is_some_and(|tool| tools.contains(&tool)))
            .ok_or_else(|| msg!("run.moved_on"))?;
        if actor.is(&open.run.operator) {
            Ok(open.clone())
        } else {
            Err(msg!("run.not_yours", name = open.run.operator).into())
        }
    }
}
