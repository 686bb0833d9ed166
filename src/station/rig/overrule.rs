//! Overruling the drives' model test, which has not been tried on a real drive.

use crate::clock::Stamp;
use crate::drivers::asda::identity::{Identity, Model, Signature};
use crate::drivers::asda::{Command, Settings};
use crate::i18n::Text;
use crate::input::{self, MAX_NOTE_CHARS};
use crate::names::MachineId;
use crate::people::Role;
use crate::records::{Board, Event};
use crate::rig::overrule::Overrule;
use crate::station::Station;
use crate::station::access::Actor;
use crate::station::monitor::Monitor;
use crate::station::request::{Outcome, done};

impl Monitor {
    /// Tells the driver which overrules are in force.
    pub fn apply_overrules(&self, machine: &MachineId, settings: &Settings, board: &Board) {
        let exemptions =
            settings.axes.iter().filter_map(|axis| board.overrule(machine, &axis.name)?.exemption(axis));
        self.orders.exempt(exemptions.collect());
    }
}

impl Station {
    /// Runs the model test on one drive now.
    pub(in crate::station) fn test_model(&self, machine: &MachineId, axis: usize) -> Result<Identity, Text> {
        self.instruct(machine, Command::Identify { axis })?;
        let rig = self.monitor(machine)?.rig();
        rig.drives.get(axis).and_then(|drive| drive.identity.clone()).ok_or_else(|| msg!("drive.silent"))
    }

    pub(super) fn overrule_test(
        &mut self,
        actor: &Actor,
        machine: &MachineId,
        axis: &str,
        shown: &Signature,
        reason: &str,
    ) -> Outcome {
        actor.require(Role::Maintainer)?;
        let reason = input::required(reason, MAX_NOTE_CHARS, &msg!("field.reason"))?;
        let (index, axis) = self.rig(machine)?.axis(axis)?;
        let Identity { model, signature, .. } = self.test_model(machine, index)?;
        if model == Model::Ab {
            return Err(msg!("rig.nothing_to_overrule", axis = axis.name).into());
        }
        if !signature.is_same_drive(shown) {
            return Err(msg!("rig.changed_since").into());
        }
        let message = msg!("rig.overruled", axis = axis.name, answer = signature, reason = reason);
        let overrule = Overrule {
            machine: machine.clone(),
            axis: axis.name.clone(),
            station: axis.station,
            signature,
            reason,
            stamp: Stamp { by: actor.name.clone(), at: self.now() },
        };
        self.record(&actor.name, vec![Event::DriveTestOverruled { overrule }])?;
        done(message)
    }

    /// It needs no link, so that an overrule can be withdrawn before the rig is switched on.
    pub(super) fn withdraw_overrule(&mut self, actor: &Actor, machine: &MachineId, axis: &str) -> Outcome {
        actor.require(Role::Maintainer)?;
        let axis = self.rig(machine)?.axis(axis)?.1.name.clone();
        if self.board.overrule(machine, &axis).is_none() {
            return Err(msg!("rig.no_overrule", axis = axis).into());
        }
        self.halt(machine);
        let message = msg!("rig.overrule_withdrawn", axis = axis);
        self.record(&actor.name, vec![Event::DriveOverruleWithdrawn { machine: machine.clone(), axis }])?;
        done(message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::station::testing::Workshop;
    use crate::station::{Refusal, RigRequest};

    #[test]
    fn only_a_maintainer_overrules_or_withdraws() {
        let mut shop = Workshop::new(&[]);
        shop.register("supervisor-1", Role::Supervisor, &[]);
        shop.register("operator-1", Role::Operator, &["cnc"]);
        let axis = || "X".to_owned();
        for request in [
            RigRequest::Overrule { axis: axis(), signature: Signature::default(), reason: "an AB".into() },
            RigRequest::WithdrawOverrule { axis: axis() },
        ] {
            let outcome = shop.ask("operator-1", (MachineId::from("cnc"), request));
            assert_eq!(outcome, Err(Refusal::Role(Role::Maintainer)));
        }
    }
}
