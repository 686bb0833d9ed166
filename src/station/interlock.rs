//! What stands in the way of starting a machine. Stopping is never asked here.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::clock::Time;
use crate::config::Machine;
use crate::faults::{Code, fault};
use crate::i18n::Text;
use crate::names::FaultId;
use crate::people::Lock;
use crate::records::Board;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Block {
    Locked(Lock),
    /// The id is absent while the fault has not been recorded.
    Fault {
        id: Option<FaultId>,
        tag: String,
    },
    Overdue {
        task: String,
        title: Text,
    },
    Prestart {
        procedure: String,
    },
}

/// How much must be in order. Each level includes the ones before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gate {
    /// Testing and mending, which must be possible while there is a fault.
    Power,
    /// Going on with a job that has started.
    Motion,
    Job,
}

impl Block {
    pub fn describe(&self) -> Text {
        match self {
            Self::Locked(lock) => msg!("block.locked", lock = lock.describe()),
            Self::Fault { tag, .. } => msg!("block.fault", fault = tag),
            Self::Overdue { title, .. } => msg!("block.overdue", task = title),
            Self::Prestart { procedure } => msg!("block.prestart", id = procedure),
        }
    }
}

/// `live_alarms` count even if the disk has not taken them yet.
pub fn blocks(
    gate: Gate,
    machine: &Machine,
    board: &Board,
    live_alarms: &[(Option<String>, Code)],
    now: Time,
) -> Vec<Block> {
    let mut blocks: Vec<Block> = board.locks_on(&machine.id).cloned().map(Block::Locked).collect();
    if gate >= Gate::Motion {
        let active = board.faults_on(&machine.id).filter(|fault| fault.is_active());
        blocks.extend(active.map(|fault| Block::Fault { id: Some(fault.raising.id), tag: fault.tag() }));
        let unrecorded = live_alarms.iter().filter(|(source, _)| !board.has_recorded(&machine.id, source));
        blocks.extend(
            unrecorded
                .map(|(source, code)| Block::Fault { id: None, tag: fault::tag(code, source.as_deref()) }),
        );
    }
    if gate == Gate::Job {
        let overdue = board.dues_on(&machine.id).filter(|due| due.blocks_jobs()).map(|due| &due.task.plan);
        blocks.extend(
            overdue.map(|plan| Block::Overdue { task: plan.name.clone(), title: plan.title.clone() }),
        );
        // A check dated in the future was made by a wrong clock, one way or the other.
        let valid = TimeDelta::minutes(-10)..=TimeDelta::hours(machine.prestart_hours.into());
        if !board.prestarts.get(&machine.id).is_some_and(|passed| valid.contains(&(now - *passed))) {
            blocks.extend(machine.prestart.clone().map(|procedure| Block::Prestart { procedure }));
        }
    }
    blocks
}
