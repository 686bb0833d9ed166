//! The servo drives' commissioning, overrules and backups.

use super::Projection;
use crate::base::ids::MachineId;
use crate::records::history::{Kind, Target};
use crate::records::machines::drive::{Backup, Commission, Overrule, Values};
use crate::records::store::IndexResult;
use crate::records::tables::{COMMISSIONS, DRIVE_BACKUPS, OVERRULES};

impl Projection<'_> {
    pub(super) fn examine_drive(&mut self, commission: &Commission) -> IndexResult<()> {
        let Commission { machine, axis, .. } = commission;
        COMMISSIONS.put(self.store, (machine, axis), commission)?;
        if commission.passed.is_none() {
            return Ok(());
        }
        let text = msg!("rig.commissioned", axis = axis);
        let target = Target::Run(commission.run);
        self.note(Some(machine), Kind::Machine, text, Some(target))
    }

    pub(super) fn overrule_drive_test(&mut self, overrule: &Overrule) -> IndexResult<()> {
        let Overrule { machine, axis, .. } = overrule;
        OVERRULES.put(self.store, (machine, axis), overrule)?;
        self.note(Some(machine), Kind::Machine, overrule.describe(), None)
    }

    pub(super) fn withdraw_overrule(&mut self, machine: &MachineId, axis: &str) -> IndexResult<()> {
        OVERRULES.remove(self.store, (machine, axis));
        let text = msg!("rig.overrule_withdrawn", axis = axis);
        self.note(Some(machine), Kind::Machine, text, None)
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
        let text = msg!("rig.backed_up", axis = axis, n = values.len());
        self.note(Some(machine), Kind::Machine, text, None)
    }
}
