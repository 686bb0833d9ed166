//! The servo drives' commissioning and backups.

use super::Projection;
use crate::names::MachineId;
use crate::records::history::{Kind, Target};
use crate::records::store::Stored;
use crate::records::tables::{COMMISSIONS, DRIVE_BACKUPS};
use crate::rig::commission::Commission;
use crate::rig::parameters::{Backup, Values};

impl Projection<'_> {
    pub(super) fn examine_drive(&mut self, commission: &Commission) -> Stored<()> {
        let Commission { machine, axis, run, passed, .. } = commission;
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

    pub(super) fn save_drive(&mut self, machine: &MachineId, axis: &str, values: &Values) -> Stored<()> {
        let backup = Backup { stamp: self.stamp.clone(), values: values.clone() };
        DRIVE_BACKUPS.put(self.store, (machine, axis, self.entry.0), &backup)?;
        self.note(Some(machine), Kind::Machine, msg!("rig.backed_up", axis = axis, n = values.len()), None)
    }
}
