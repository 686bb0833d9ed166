//! Keeping the saw's cut list, and counting its pieces as the procedure cuts them.

use serde::{Deserialize, Serialize};

use super::rules::Saw;
use super::tool::Tool;
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::quantities::Millimetres;
use crate::domain::sop::{Mark, RunEvent};
use crate::records::machines::cut_list::{CutList, Piece};
use crate::records::{Event, OpenRun};
use crate::station::{
    Actor, Credential, MachineCall, MachineService, Outcome, Request, Station, done,
};

/// A change to one saw's cut list.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum SawRequest {
    Add(Vec<Piece>),
    /// Takes out all the pieces of this length.
    Remove(Millimetres),
    Clear,
    SetBoardLength(Millimetres),
    /// Corrects the count by hand.
    Tally {
        length: Millimetres,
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
        change_list(station, &actor, machine, request)
    }

    fn step_events(&self, open: &OpenRun, run_event: &RunEvent) -> Vec<Event> {
        count_piece(open, run_event).into_iter().collect()
    }
}

fn change_list(
    station: &mut Station,
    actor: &Actor,
    machine: MachineId,
    request: SawRequest,
) -> Outcome {
    let saw = Saw::of(station.shop.machine(&machine)?)?;
    let stored = station.open_items.cut_lists.get(&machine).cloned();
    let mut list = stored.unwrap_or_else(|| CutList::empty(&saw));
    // The blade may have been changed since the list was made.
    list.kerf = saw.kerf;
    let mut added = Vec::new();
    match request {
        SawRequest::Add(pieces) => {
            // The sender's own check is not relied on.
            for piece in pieces {
                added.push(Piece::new(piece.length, piece.quantity, &piece.name, &saw)?);
            }
        }
        SawRequest::Remove(length) => list.pieces.retain(|piece| piece.length != length),
        SawRequest::Clear => list.pieces.clear(),
        SawRequest::SetBoardLength(length) => list.board_length = length,
        SawRequest::Tally { length, change } => {
            list.tally(length, change);
            station.record(&actor.name, vec![piece_cut(machine, length, change)])?;
            return done(Text::in_both(|| list.summary()));
        }
    }
    let list = list.with(added)?;
    let message = Text::in_both(|| list.summary());
    station.record(&actor.name, vec![Event::CutListSet { machine, list }])?;
    done(message)
}

/// Stepping back over the step takes its piece back, so that none is counted twice.
fn count_piece(open: &OpenRun, run_event: &RunEvent) -> Option<Event> {
    let run = &open.run;
    let (step, change) = match run_event {
        RunEvent::Done { .. } => (run.cursor, 1),
        RunEvent::WentBack => {
            let previous = run.cursor.checked_sub(1)?;
            if !matches!(run.marks[previous], Some(Mark::Done(_))) {
                return None;
            }
            (previous, -1)
        }
        _ => return None,
    };
    if open.procedure.steps.get(step)?.tool() != Some(Tool::Cut) {
        return None;
    }
    let length = open.found_by(Tool::Length)?.length()?;
    Some(piece_cut(run.machine.clone(), length, change))
}

fn piece_cut(machine: MachineId, length: Millimetres, change: i32) -> Event {
    Event::PieceCut {
        machine,
        length_mm: length,
        change,
    }
}
