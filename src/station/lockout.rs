//! Putting personal locks on machines, and taking them off.

use super::{Actor, Outcome, Refusal, Station, done};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::domain::people::{Lock, Role};
use crate::records::{Event, OpenItems};

#[derive(Debug)]
enum LockError {
    AlreadyLocked(MachineId),
    NoLock { holder: String, machine: MachineId },
}

impl UserError for LockError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::AlreadyLocked(_) => ErrorCode::WrongState,
            Self::NoLock { .. } => ErrorCode::NotFound,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::AlreadyLocked(machine) => msg!("lock.already", machine = machine),
            Self::NoLock { holder, machine } => {
                let name = input::excerpt(holder);
                msg!("lock.none", name = name, machine = machine)
            }
        }
    }
}

/// The lock that this person has on the machine.
pub fn find<'a>(
    open_items: &'a OpenItems,
    machine: &'a MachineId,
    holder: &str,
) -> Option<&'a Lock> {
    open_items
        .locks_on(machine)
        .find(|lock| input::same_words(&lock.holder, holder))
}

pub fn require_own_lock(
    open_items: &OpenItems,
    actor: &Actor,
    machine: &MachineId,
) -> Result<(), Refusal> {
    match find(open_items, machine, &actor.name) {
        Some(_) => Ok(()),
        None => Err(Refusal::NeedsLock(machine.clone())),
    }
}

pub fn lock(station: &mut Station, actor: &Actor, machine: MachineId, reason: &str) -> Outcome {
    station.shop.machine(&machine)?;
    if find(&station.open_items, &machine, &actor.name).is_some() {
        return Err(LockError::AlreadyLocked(machine).into());
    }
    let reason = input::reason(reason)?;
    station.halt(&machine);
    station.record(&actor.name, vec![Event::Locked { machine, reason }])?;
    done(msg!("lock.placed"))
}

/// Only a supervisor removes another person's lock, and says why.
pub fn unlock(
    station: &mut Station,
    actor: &Actor,
    machine: MachineId,
    holder: &str,
    reason: &str,
) -> Outcome {
    let Some(lock) = find(&station.open_items, &machine, holder) else {
        let holder = holder.to_owned();
        return Err(LockError::NoLock { holder, machine }.into());
    };
    let reason = if actor.is(&lock.holder) {
        input::optional(reason, MAX_NOTE_CHARS)?
    } else {
        actor.require(Role::Supervisor)?;
        Some(input::reason(reason)?)
    };
    let event = Event::Unlocked {
        machine: machine.clone(),
        holder: lock.holder.clone(),
        reason,
    };
    station.record(&actor.name, vec![event])?;
    let locks_left = station.open_items.locks_on(&machine).count();
    done(msg!("lock.removed", n = locks_left))
}
