//! Steps whose answer is read from a drive. Nothing that is typed can stand in for it.

use std::collections::BTreeMap;

use super::commissioning::Examination;
use super::drive::{Drive, settings_of};
use crate::base::error::Error;
use crate::base::ids::RunId;
use crate::base::quantities::Millimetres;
use crate::domain::sop::{Answer, Move, RunEvent};
use crate::machines::rig::driver::Axis;
use crate::machines::rig::rules::commission::StepError;
use crate::machines::rig::tool::{Tool, axis_of};
use crate::records::OpenRun;
use crate::station::{Actor, Refusal, Station, StepResult};

/// One visit to a step. Stepping back to it is another, because the run has more entries by then.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct StepVisit {
    run: RunId,
    entries: u32,
}

impl StepVisit {
    fn of(open: &OpenRun) -> Self {
        Self {
            run: open.run.id,
            entries: open.run.entries,
        }
    }
}

/// Where the axis stood when the present step began, for each run whose step measures from there.
#[derive(Clone, Default, PartialEq)]
pub struct StartPositions(BTreeMap<StepVisit, Millimetres>);

impl StartPositions {
    /// How many turns the axis has made in this step, to stand at `position`.
    pub fn turns(&self, open: &OpenRun, axis: &Axis, position: Millimetres) -> Option<f64> {
        let start = *self.0.get(&StepVisit::of(open))?;
        Some((position - start) / axis.mm_per_turn.abs())
    }

    /// Notes the steps that have begun and drops those that have ended. The screens get a copy.
    pub(super) fn update(&mut self, station: &mut Station) {
        let mut positions = BTreeMap::new();
        for open in &station.open_items.runs {
            if !matches!(open.tool(), Some(Tool::HandTurn | Tool::Counts)) {
                continue;
            }
            let visit = StepVisit::of(open);
            if let Some(known) = self.0.get(&visit) {
                positions.insert(visit, *known);
            } else if let Ok(drive) = drive_of(station, open)
                && let Ok(position) = live_position(station, drive)
            {
                positions.insert(visit, position);
            }
        }
        if positions != self.0 {
            self.0 = positions;
            station.publish_state(self.clone());
        }
    }

    /// By the live position. It is zero if the step has no start position yet.
    pub(super) fn turns_so_far(
        &self,
        station: &Station,
        open: &OpenRun,
        drive: Drive<'_>,
    ) -> Result<f64, Error> {
        let position = live_position(station, drive)?;
        Ok(self.turns(open, drive.axis, position).unwrap_or(0.0))
    }
}

fn drive_of<'a>(station: &'a Station, open: &'a OpenRun) -> Result<Drive<'a>, Error> {
    let machine = &open.run.machine;
    let settings = settings_of(station, machine)?;
    Ok(Drive {
        machine,
        settings,
        axis: axis_of(open, settings)?,
    })
}

pub fn live_position(station: &Station, drive: Drive<'_>) -> Result<Millimetres, Error> {
    let readings = station.monitor(drive.machine)?.readings();
    let position = readings.live(&drive.axis.position_channel());
    Ok(Millimetres(position.ok_or(StepError::NoPosition)?))
}

/// Nothing for a move that is judged in the usual way.
pub fn measure(
    station: &Station,
    actor: &Actor,
    open: &OpenRun,
    action: &Move,
    start_positions: &StartPositions,
) -> Result<Option<StepResult>, Refusal> {
    let Some(tool) = open.tool() else {
        return Ok(None);
    };
    let typed = match action {
        Move::Answer(Answer::Fail(_)) => return Ok(None),
        Move::Answer(Answer::Typed(text)) => text.as_str(),
        Move::Answer(_) => "",
        _ => return Ok(None),
    };
    match tool {
        Tool::Axis | Tool::Parameters | Tool::Drive => Ok(None),
        // With no link, the counts are typed from the keypad.
        Tool::Counts if station.links.monitor(&open.run.machine).is_none() => Ok(None),
        Tool::Counts => measure_counts(station, open, start_positions).map(Some),
        Tool::Model
        | Tool::Coding
        | Tool::HandTurn
        | Tool::Watchdog
        | Tool::FirstDirection
        | Tool::SecondDirection
        | Tool::Commission => {
            let examination = Examination {
                station,
                actor,
                open,
                drive: drive_of(station, open)?,
                start_positions,
            };
            examination.run(tool, typed).map(Some)
        }
    }
}

/// The counts are judged by the step's own limits, as if they had been typed.
fn measure_counts(
    station: &Station,
    open: &OpenRun,
    start_positions: &StartPositions,
) -> Result<StepResult, Refusal> {
    let drive = drive_of(station, open)?;
    let turns = start_positions.turns_so_far(station, open, drive)?;
    let counts_per_turn = f64::from(drive.settings.counts_per_turn);
    let counts = (turns * counts_per_turn).abs().round();
    let answer = Move::Answer(Answer::Typed(counts.to_string()));
    let now = station.now();
    let run_event = open.run.decide(&open.procedure, &answer, now, None)?;
    if counts == 0.0 && matches!(run_event, RunEvent::Failed { .. }) {
        return Err(StepError::NotTriggered.into());
    }
    Ok(StepResult {
        run_event,
        events: Vec::new(),
    })
}
