//! Overruling the drives' model test, which has not been tried on a real drive.

use super::drive::Drive;
use super::error::RequestError;
use crate::base::clock::Stamp;
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::machines::rig::driver::identity::Model;
use crate::records::Event;
use crate::records::machines::drive::{Overrule, Signature};
use crate::station::{Actor, Outcome, Station, done};

/// `shown` is the answer that the maintainer saw. The drive must still give it.
pub fn overrule(
    station: &mut Station,
    actor: &Actor,
    drive: Drive<'_>,
    shown: &Signature,
    reason: &str,
) -> Outcome {
    let reason = input::required(reason, MAX_NOTE_CHARS, &msg!("field.reason"))?;
    let axis = drive.axis.name.clone();
    let identity = drive.run_model_test(station)?;
    if identity.model == Model::Ab {
        return Err(RequestError::PassesModelTest { axis }.into());
    }
    if !identity.signature.is_same_drive(shown) {
        return Err(RequestError::ChangedSincePreview.into());
    }
    let overrule = Overrule {
        machine: drive.machine.clone(),
        axis,
        station: drive.axis.station,
        signature: identity.signature,
        reason,
        stamp: Stamp {
            by: actor.name.clone(),
            at: station.now(),
        },
    };
    let message = overrule.describe();
    station.record(&actor.name, vec![Event::DriveTestOverruled { overrule }])?;
    done(message)
}

/// It needs no link, so that an overrule can be withdrawn before the rig is switched on.
pub fn withdraw(station: &mut Station, actor: &Actor, drive: Drive<'_>) -> Outcome {
    let machine = drive.machine.clone();
    let axis = drive.axis.name.clone();
    if station.open_items.overrule(&machine, &axis).is_none() {
        return Err(RequestError::NoOverrule { axis }.into());
    }
    station.halt(&machine);
    let message = msg!("rig.overrule_withdrawn", axis = axis);
    let event = Event::DriveOverruleWithdrawn { machine, axis };
    station.record(&actor.name, vec![event])?;
    done(message)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::ids::MachineId;
    use crate::domain::people::Role;
    use crate::machines::rig::service::RigRequest;
    use crate::station::Refusal;
    use crate::station::testing::Workshop;

    #[test]
    fn only_a_maintainer_overrules_or_withdraws() {
        let mut shop = Workshop::new(&[]);
        shop.register("supervisor-1", Role::Supervisor, &[]);
        shop.register("operator-1", Role::Operator, &["cnc"]);
        let axis = || "X".to_owned();
        for request in [
            RigRequest::Overrule {
                axis: axis(),
                signature: Signature::default(),
                reason: "an AB".into(),
            },
            RigRequest::WithdrawOverrule { axis: axis() },
        ] {
            let outcome = shop.ask("operator-1", (MachineId::from("cnc"), request));
            assert_eq!(outcome, Err(Refusal::Role(Role::Maintainer)));
        }
    }
}
