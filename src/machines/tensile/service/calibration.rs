//! Taking calibration points from the live machine, and putting a calibration in force.

use std::ops::Range;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{TensileError, live_load};
use crate::base::clock::Stamp;
use crate::base::ids::{MachineId, RunId};
use crate::base::quantities::Newtons;
use crate::domain::maintenance::{Completion, Due};
use crate::domain::people::Role;
use crate::machines::tensile::rules::calibration::{Assessment, TASK, pairs};
use crate::machines::tensile::tool::{Tool, current_scale};
use crate::records::Event;
use crate::records::machines::calibration::{Calibration, Line, Point};
use crate::records::tables::{CALIBRATIONS, POINTS};
use crate::station::{Actor, Outcome, Refusal, Station, done};

/// A correction beyond this is a slip of units, not a calibration.
const PLAUSIBLE_SLOPES: Range<f64> = 0.5..2.0;
/// The steps at which points are taken.
const POINT_TOOLS: [Tool; 2] = [Tool::Points, Tool::Verify];

/// A calibration with every point of its run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CalibrationRecord {
    pub calibration: Calibration,
    pub points: Vec<Point>,
}

/// A machine's calibrations, the newest first.
pub fn list(station: &Station, machine: &MachineId) -> Result<Vec<CalibrationRecord>, Refusal> {
    let store = &station.records.store;
    let mut records = Vec::new();
    for calibration in CALIBRATIONS.all(store, machine)?.into_iter().rev() {
        let points = POINTS.all(store, calibration.run.0)?;
        records.push(CalibrationRecord {
            calibration,
            points,
        });
    }
    Ok(records)
}

pub fn take_point(station: &mut Station, actor: &Actor, run: RunId, reference: Newtons) -> Outcome {
    let open = station.run_at(actor, run, &POINT_TOOLS)?;
    let is_verifying = open.tool() == Some(Tool::Verify);
    let scale = if is_verifying {
        None
    } else {
        Some(current_scale(&open))
    };
    let indicated = live_load(station, &open.run.machine)?;
    let point = Point {
        run,
        scale,
        indicated_n: indicated,
        reference_n: reference,
    };
    station.record(&actor.name, vec![Event::PointTaken { point }])?;
    done(msg!(
        "calibration.taken",
        indicated = indicated.rounded(1),
        reference = reference.rounded(1)
    ))
}

/// Only a point of the present kind of step can go, and none that a calibration rests on.
pub fn drop_point(station: &mut Station, actor: &Actor, run: RunId) -> Outcome {
    let open = station.run_at(actor, run, &POINT_TOOLS)?;
    let is_verifying = open.tool() == Some(Tool::Verify);
    let mut in_force = station.open_items.calibrations.values();
    let is_entered = in_force.any(|calibration| calibration.run == run);
    let can_drop = match POINTS.all(&station.records.store, run.0)?.last() {
        Some(last) if is_verifying => last.scale.is_none(),
        Some(last) => last.scale.is_some() && !is_entered,
        None => false,
    };
    if !can_drop {
        return Err(TensileError::NoPointToDrop.into());
    }
    station.record(&actor.name, vec![Event::PointDropped { run }])?;
    done(msg!("calibration.dropped"))
}

/// Records the calibration, and with it the machine's calibration task as done.
pub fn enter(station: &mut Station, actor: &Actor, run: RunId, scale: String) -> Outcome {
    actor.require(Role::Maintainer)?;
    let machine = match station.open_items.run(run) {
        Some(open) if open.tool() == Some(Tool::Calibrate) => open.run.machine.clone(),
        _ => return Err(TensileError::NotAtCalibrationStep.into()),
    };
    let points = POINTS.all(&station.records.store, run.0)?;
    let assessment = Assessment::of(pairs(&points, Some(&scale), Line::IDENTITY), None)?;
    let line = assessment.fit.line;
    if !PLAUSIBLE_SLOPES.contains(&line.slope) {
        return Err(TensileError::ImplausibleSlope(line.slope).into());
    }

    let today = station.trusted_today()?;
    let due = Due::find(&station.open_items.dues, &machine, TASK).ok();
    let interval = due.and_then(|due| due.task.plan.schedule.interval);
    let completion = due.map(|due| completion_of(station, &machine, due, today));
    let calibration = Calibration {
        machine,
        run,
        scale,
        line,
        entered: Stamp {
            by: actor.name.clone(),
            at: station.now(),
        },
        expires_on: interval.map(|interval| interval.after(today, 1)),
    };
    let mut events = vec![Event::Calibrated { calibration }];
    if let Some(completion) = completion {
        events.push(Event::TaskDone { completion });
    }
    station.record(&actor.name, events)?;
    done(msg!("word.saved", what = msg!("calibration.title")))
}

fn completion_of(station: &Station, machine: &MachineId, due: &Due, on: NaiveDate) -> Completion {
    let meters = station.open_items.meters.get(machine);
    Completion {
        machine: machine.clone(),
        task: due.task.plan.name.clone(),
        title: due.task.plan.title.clone(),
        on,
        meters: meters.cloned().unwrap_or_default(),
        checked: Vec::new(),
        note: None,
    }
}
