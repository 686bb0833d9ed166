//! The servo drives' commissioning, overrules and backups.

use super::Projection;
use crate::base::ids::MachineId;
use crate::records::history::{Kind, Target};
use crate::records::machines::drive::{Backup, Commission, Overrule, Values};
use crate::records::store::IndexResult;
use crate::records::tables::{COMMISSIONS, DRIVE_BACKUPS, OVERRULES};

impl Projection<'_> {
    pub(super) fn examine_drive(&mut self, commission: &Commission) -> IndexResult<()> {
        let Commission {
            machine,
            axis,
            run,
            passed,
            ..
        } = commission;
        COMMISSIONS.put(self.store, (machine, axis), commission)?;
        if passed.is_none() {
            return Ok(());
        }
        self.note(
            Some(machine),
            Kind::Machine,
            msg!("rig.commissioned", axis = axis),
            Some(Target::Run(*run)),
        )
    }

    pub(super) fn overrule_drive_test(&mut self, overrule: &Overrule) -> IndexResult<()> {
        let Overrule {
            machine,
            axis,
            signature,
            reason,
            ..
        } = overrule;
        OVERRULES.put(self.store, (machine, axis), overrule)?;
        let text = msg!(
            "rig.overruled",
            axis = axis,
            answer = signature,
            reason = reason
        );
        self.note(Some(machine), Kind::Machine, text, None)
    }

    pub(super) fn withdraw_overrule(&mut self, machine: &MachineId, axis: &str) -> IndexResult<()> {
        OVERRULES.remove(self.store, (machine, axis));
        self.note(
            Some(machine),
            Kind::Machine,
            msg!("rig.overrule_withdrawn", axis = axis),
            None,
        )
    }

    pub(super) fn save_drive(
        &mut self,
        machine: &MachineId,
        axis: &str,
        values: &Values,
    ) -> IndexResult<()> {
        let backup = Backup {
            stamp: self.stamp.clone(),
            values: values.clone(),
        };
        DRIVE_BACKUPS.put(self.store, (machine, axis, self.entry.0), &backup)?;
        self.note(
            Some(machine),
            Kind::Machine,
            msg!("rig.backed_up", axis = axis, n = values.len()),
            None,
        )
    }
}
