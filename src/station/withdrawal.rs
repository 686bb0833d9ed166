//! Taking back an entry of the history that was a mistake.

use super::{Actor, Outcome, Refusal, Station, done, faults, meters};
use crate::base::error::{ErrorCode, UserError};
use crate::base::i18n::Text;
use crate::base::ids::EntryId;
use crate::base::input;
use crate::domain::people::Role;
use crate::records::Event;
use crate::records::history::{Entry, Target};
use crate::records::tables::HISTORY;

#[derive(Debug)]
enum WithdrawalError {
    NoSuchEntry(EntryId),
    /// It was not typed in, or has been withdrawn already.
    NotWithdrawable(EntryId),
}

impl UserError for WithdrawalError {
    fn code(&self) -> ErrorCode {
        match self {
            Self::NoSuchEntry(_) => ErrorCode::NotFound,
            Self::NotWithdrawable(_) => ErrorCode::WrongState,
        }
    }

    fn describe(&self) -> Text {
        match self {
            Self::NoSuchEntry(id) | Self::NotWithdrawable(id) => msg!("history.stands", id = id),
        }
    }
}

pub fn withdraw(station: &mut Station, actor: &Actor, id: EntryId, reason: &str) -> Outcome {
    let entries = HISTORY.get(&station.records.store, id.0)?;
    let entries = entries.ok_or(WithdrawalError::NoSuchEntry(id))?;
    let entry = entries
        .iter()
        .find(|entry| entry.can_be_withdrawn())
        .ok_or(WithdrawalError::NotWithdrawable(id))?;
    if needs_supervisor(station, actor, entry)? {
        actor.require(Role::Supervisor)?;
    }
    let reason = input::reason(reason)?;
    let message = msg!("history.withdrew", id = id, reason = reason);
    station.record(&actor.name, vec![Event::Withdrawn { entry: id, reason }])?;
    done(message)
}

/// People take back their own mistakes, unless that would lift a block that they could not clear.
fn needs_supervisor(station: &Station, actor: &Actor, entry: &Entry) -> Result<bool, Refusal> {
    if !actor.is(&entry.stamp.by) {
        return Ok(true);
    }
    match (&entry.target, &entry.machine) {
        (Some(Target::Fault { id, .. }), _) => {
            let fault = faults::find(station, *id)?;
            Ok(fault.is_active() && !actor.has_role(Role::Maintainer))
        }
        (Some(Target::Usage(usage)), Some(machine)) => Ok(meters::removal_lifts_block(
            &station.open_items,
            machine,
            usage,
        )),
        _ => Ok(false),
    }
}
