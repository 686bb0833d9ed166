//! Operators, their PINs and their locks.

use super::{Projection, remark_suffix};
use crate::base::ids::MachineId;
use crate::domain::people::pin::{PinGuard, PinHash};
use crate::domain::people::{Lock, Operator};
use crate::records::history::Kind;
use crate::records::store::IndexResult;
use crate::records::tables::{LOCKS, OPERATORS, PINS};

impl Projection<'_> {
    pub(super) fn save_operator(&mut self, operator: &Operator) -> IndexResult<()> {
        OPERATORS.put(self.store, &operator.name, operator)?;
        let trained: Vec<&str> = operator
            .trained_on
            .iter()
            .map(|machine| machine.0.as_str())
            .collect();
        let text = if operator.retired {
            msg!("history.removed", name = operator.name)
        } else {
            msg!(
                "history.operator",
                name = operator.name,
                role = operator.role.label(),
                machines = trained.join(", ")
            )
        };
        self.note(None, Kind::Shop, text, None)
    }

    pub(super) fn set_pin(&mut self, name: &str, hash: &PinHash) -> IndexResult<()> {
        PINS.put(self.store, name, &PinGuard::new(hash.clone()))?;
        let text = if self.stamp.by.is_empty() {
            msg!("history.pin_recovered", name = name)
        } else {
            msg!("history.pin_set", name = name)
        };
        self.note(None, Kind::Shop, text, None)
    }

    pub(super) fn count_wrong_pin(&mut self, name: &str) -> IndexResult<()> {
        PINS.update(self.store, name, |guard| {
            guard.wrong_tries = guard.wrong_tries.saturating_add(1);
            guard.last_wrong = Some(self.stamp.at);
        })?;
        Ok(())
    }

    pub(super) fn clear_wrong_pins(&mut self, name: &str) -> IndexResult<()> {
        PINS.update(self.store, name, |guard| {
            guard.wrong_tries = 0;
            guard.last_wrong = None;
        })?;
        Ok(())
    }

    pub(super) fn lock(&mut self, machine: &MachineId, reason: &str) -> IndexResult<()> {
        let lock = Lock {
            machine: machine.clone(),
            holder: self.stamp.by.clone(),
            reason: reason.to_owned(),
            since: self.stamp.at,
        };
        LOCKS.put(self.store, (machine, &lock.holder), &lock)?;
        let text = msg!("history.locked", reason = reason);
        self.note(Some(machine), Kind::Lock, text, None)
    }

    pub(super) fn unlock(
        &mut self,
        machine: &MachineId,
        holder: &str,
        reason: Option<&str>,
    ) -> IndexResult<()> {
        LOCKS.remove(self.store, (machine, holder));
        let reason = remark_suffix(reason);
        let text = msg!("history.unlocked", holder = holder, reason = reason);
        self.note(Some(machine), Kind::Lock, text, None)
    }
}
