//! What stands in the way of starting a machine. Stopping is never asked here.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::base::clock::{self, Time};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, OrderId};
use crate::config::Machine;
use crate::domain::faults::{Code, fault};
use crate::domain::people::Lock;
use crate::records::OpenItems;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Block {
    Locked(Lock),
    /// The id is absent while the fault has not been recorded.
    Fault {
        id: Option<FaultId>,
        tag: String,
    },
    /// The clock is behind the records, and a task is overdue by those alone.
    Clock(Text),
    /// The work order of a failed pre-start check is open.
    FailedCheck {
        order: OrderId,
        title: Text,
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
            Self::Clock(doubt) => msg!("block.clock", doubt = doubt),
            Self::FailedCheck { order, title } => {
                msg!("block.failed_check", id = order, title = title)
            }
            Self::Overdue { title, .. } => msg!("block.overdue", task = title),
            Self::Prestart { procedure } => msg!("block.prestart", id = procedure),
        }
    }
}

/// `live_alarms` count even if the disk has not taken them yet.
pub fn blocks(
    gate: Gate,
    machine: &Machine,
    open_items: &OpenItems,
    live_alarms: &[(Option<String>, Code)],
    now: Time,
) -> Vec<Block> {
    let mut blocks: Vec<Block> = open_items
        .locks_on(&machine.id)
        .cloned()
        .map(Block::Locked)
        .collect();
    if gate >= Gate::Motion {
        let active = open_items
            .faults_on(&machine.id)
            .filter(|fault| fault.is_active());
        blocks.extend(active.map(|fault| Block::Fault {
            id: Some(fault.occurrence.id),
            tag: fault.tag(),
        }));
        let unrecorded = live_alarms
            .iter()
            .filter(|(source, _)| !open_items.has_recorded(&machine.id, source));
        blocks.extend(unrecorded.map(|(source, code)| Block::Fault {
            id: None,
            tag: fault::tag(code, source.as_deref()),
        }));
    }
    if gate == Gate::Job {
        blocks.extend(job_blocks(machine, open_items, now));
    }
    blocks
}

/// What keeps a job from starting, but not from being finished.
fn job_blocks(machine: &Machine, open_items: &OpenItems, now: Time) -> Vec<Block> {
    let mut blocks = Vec::new();
    let newest_record = open_items.totals.newest;
    for order in &open_items.orders {
        if order.machine == machine.id && order.is_from_failed_check(machine.prestart.as_deref()) {
            blocks.push(Block::FailedCheck {
                order: order.id,
                title: order.title.clone(),
            });
        }
    }
    if open_items
        .dues_on(&machine.id)
        .any(|due| due.began_blocking_after(now.date_naive(), open_items.today))
    {
        blocks.extend(clock::doubt(now, newest_record).map(Block::Clock));
    }
    for due in open_items
        .dues_on(&machine.id)
        .filter(|due| due.blocks_jobs())
    {
        let plan = &due.task.plan;
        blocks.push(Block::Overdue {
            task: plan.name.clone(),
            title: plan.title.clone(),
        });
    }
    let life = TimeDelta::hours(machine.prestart_hours.into());
    if !open_items
        .prestarts
        .get(&machine.id)
        .is_some_and(|check| check.is_fresh(life, now, newest_record))
    {
        blocks.extend(
            machine
                .prestart
                .clone()
                .map(|procedure| Block::Prestart { procedure }),
        );
    }
    blocks
}
