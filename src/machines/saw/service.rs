//! Keeping the saw's cut list, and counting its pieces as the procedure cuts them.

use serde::{Deserialize, Serialize};

use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::domain::sop::{Mark, RunEvent};
use crate::machines::saw::rules::Saw;
use crate::machines::saw::tool::Tool;
use crate::records::machines::cut_list::{CutList, Piece};
use crate::records::{Event, OpenRun};
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Request, Station, done,
};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum SawRequest {
    Add(Vec<Piece>),
    Remove {
        length_mm: f64,
    },
    Clear,
    Stock {
        length_mm: f64,
    },
    /// Corrects the count by hand.
    Tally {
        length_mm: f64,
        change: i32,
    },
}

const NAME: &str = "saw";

impl From<(MachineId, SawRequest)> for Request {
    fn from(request: (MachineId, SawRequest)) -> Self {
        Self::Machine(MachineCall::new(NAME, request))
    }
}

/// The saws' part of the station. All that it knows is in the records.
pub struct SawService;

impl MachineService for SawService {
    fn name(&self) -> &'static str {
        NAME
    }

    fn handle(
        &mut self,
        station: &mut Station,
        credential: &Credential,
        call: MachineCall,
    ) -> Outcome {
        let (machine, request) = call.body()?;
        let actor = station.identify(credential)?;
        handle_saw(station, &actor, machine, request)
    }

    fn step_events(&self, open: &OpenRun, run_event: &RunEvent) -> Vec<Event> {
        piece_cut(open, run_event).into_iter().collect()
    }
}

fn handle_saw(
    station: &mut Station,
    actor: &Actor,
    machine: MachineId,
    request: SawRequest,
) -> Outcome {
    let saw = Saw::of(station.shop.machine(&machine)?)?;
    let kept = station.open_items.cut_lists.get(&machine).cloned();
    let mut list = CutList {
        kerf_mm: saw.kerf_mm,
        ..kept.unwrap_or_else(|| CutList::empty(&saw))
    };
    let mut added = Vec::new();
    match request {
        SawRequest::Add(pieces) => {
            added = pieces
                .iter()
                .map(|piece| Piece::new(piece.length_mm, piece.quantity, &piece.name, &saw))
                .collect::<Result<_, _>>()?;
        }
        SawRequest::Remove { length_mm } => {
            list.pieces.retain(|piece| piece.length_mm != length_mm)
        }
        SawRequest::Clear => list.pieces.clear(),
        SawRequest::Stock { length_mm } => list.stock_mm = length_mm,
        SawRequest::Tally { length_mm, change } => {
            list.tally(length_mm, change);
            station.record(
                &actor.name,
                vec![Event::PieceCut {
                    machine,
                    length_mm,
                    change,
                }],
            )?;
            return done(Text::in_both(|| list.summary()));
        }
    }
    let list = list.with(added)?;
    let message = Text::in_both(|| list.summary());
    station.record(&actor.name, vec![Event::CutListSet { machine, list }])?;
    done(message)
}

/// Stepping back over the step takes its piece back, so that none is counted twice.
fn piece_cut(open: &OpenRun, run_event: &RunEvent) -> Option<Event> {
    let (place, change) = match run_event {
        RunEvent::Done { .. } => (open.run.cursor, 1),
        RunEvent::WentBack => open
            .run
            .cursor
            .checked_sub(1)
            .filter(|place| matches!(open.run.marks[*place], Some(Mark::Done(_))))
            .zip(Some(-1))?,
        _ => return None,
    };
    open.procedure
        .steps
        .get(place)
        .filter(|step| step.tool() == Some(Tool::Cut))?;
    Some(Event::PieceCut {
        machine: open.run.machine.clone(),
        length_mm: open.found_by(Tool::Length)?.number()?,
        change,
    })
}
