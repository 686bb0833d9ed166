//! What stands in the way of starting a machine. Stopping is never asked here.

use chrono::TimeDelta;
use serde::{Deserialize, Serialize};

use crate::base::clock::{self, Time};
use crate::base::i18n::Text;
use crate::base::ids::{FaultId, MachineId, OrderId};
use crate::config::Machine;
use crate::domain::faults::{Code, fault};
use crate::domain::people::Lock;
use crate::records::OpenItems;

/// One reason why a machine may not be started.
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
    /// The pre-start check has not passed recently enough.
    Prestart {
        procedure: String,
    },
}

/// How much must be in order. Each level includes the ones before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gate {
    /// Testing and repair, which must be possible while there is a fault.
    Power,
    /// Going on with a job that has started.
    Motion,
    /// Starting a job, or its next piece.
    Job,
}

impl Block {
    pub fn describe(&self) -> Text {
        match self {
            Self::Locked(lock) => msg!("block.locked", lock = lock.describe()),
            Self::Fault { tag, .. } => msg!("block.fault", fault = tag),
            Self::Clock(warning) => msg!("block.clock", doubt = warning),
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
    let locks = open_items.locks_on(&machine.id).cloned();
    let mut blocks: Vec<Block> = locks.map(Block::Locked).collect();
    if gate >= Gate::Motion {
        blocks.extend(fault_blocks(&machine.id, open_items, live_alarms));
    }
    if gate == Gate::Job {
        blocks.extend(failed_check_blocks(machine, open_items));
        blocks.extend(overdue_blocks(&machine.id, open_items, now));
        blocks.extend(prestart_block(machine, open_items, now));
    }
    blocks
}

fn fault_blocks(
    machine: &MachineId,
    open_items: &OpenItems,
    live_alarms: &[(Option<String>, Code)],
) -> Vec<Block> {
    let mut blocks = Vec::new();
    for fault in open_items.faults_on(machine) {
        if fault.is_active() {
            blocks.push(Block::Fault {
                id: Some(fault.occurrence.id),
                tag: fault.tag(),
            });
        }
    }
    for (source, code) in live_alarms {
        if !open_items.has_recorded(machine, source) {
            blocks.push(Block::Fault {
                id: None,
                tag: fault::tag(code, source.as_deref()),
            });
        }
    }
    blocks
}

fn failed_check_blocks(machine: &Machine, open_items: &OpenItems) -> Vec<Block> {
    let mut blocks = Vec::new();
    for order in &open_items.orders {
        if order.machine == machine.id && order.is_from_failed_check(machine.prestart.as_deref()) {
            blocks.push(Block::FailedCheck {
                order: order.id,
                title: order.title.clone(),
            });
        }
    }
    blocks
}

fn overdue_blocks(machine: &MachineId, open_items: &OpenItems, now: Time) -> Vec<Block> {
    let mut blocks = Vec::new();
    let overdue_by_records_alone = open_items
        .dues_on(machine)
        .any(|due| due.began_blocking_after(now.date_naive(), open_items.today));
    if overdue_by_records_alone && let Some(warning) = clock::warning(now, open_items.totals.newest)
    {
        blocks.push(Block::Clock(warning));
    }
    for due in open_items.dues_on(machine) {
        if due.blocks_jobs() {
            blocks.push(Block::Overdue {
                task: due.task.plan.name.clone(),
                title: due.task.plan.title.clone(),
            });
        }
    }
    blocks
}

fn prestart_block(machine: &Machine, open_items: &OpenItems, now: Time) -> Option<Block> {
    let procedure = machine.prestart.clone()?;
    let valid_for = TimeDelta::hours(machine.prestart_hours.into());
    match open_items.prestarts.get(&machine.id) {
        Some(check) if check.is_fresh(valid_for, now, open_items.totals.newest) => None,
        _ => Some(Block::Prestart { procedure }),
    }
}
