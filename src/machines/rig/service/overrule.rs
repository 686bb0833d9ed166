//! Overruling the drives' model test, which has not been tried on a real drive.

use super::{instruct, settings_of};
use crate::base::clock::Stamp;
use crate::base::error::Error;
use crate::base::ids::MachineId;
use crate::base::input::{self, MAX_NOTE_CHARS};
use crate::domain::people::Role;
use crate::machines::rig::driver::identity::{Identity, Model};
use crate::machines::rig::driver::{Command, Settings};
use crate::machines::rig::live::RigMonitor;
use crate::records::machines::drive::{Overrule, Signature};
use crate::records::{Event, OpenItems};
use crate::station::monitor::Monitor;
use crate::station::{Actor, Outcome, Station, done};

/// Tells the driver which overrules are in force.
pub fn apply_overrules(
    monitor: &Monitor,
    machine: &MachineId,
    settings: &Settings,
    open_items: &OpenItems,
) {
    let exemptions = settings
        .axes
        .iter()
        .filter_map(|axis| open_items.overrule(machine, &axis.name)?.exemption(axis));
    monitor.orders.share(exemptions.collect::<Vec<_>>());
}

/// Runs the model test on one drive now.
pub fn test_model(station: &Station, machine: &MachineId, axis: usize) -> Result<Identity, Error> {
    instruct(station, machine, Command::Identify { axis })?;
    let rig = station.monitor(machine)?.rig();
    Ok(rig
        .drives
        .get(axis)
        .and_then(|drive| drive.identity.clone())
        .ok_or_else(|| msg!("drive.silent"))?)
}

pub(super) fn overrule_test(
    station: &mut Station,
    actor: &Actor,
    machine: &MachineId,
    axis: &str,
    shown: &Signature,
    reason: &str,
) -> Outcome {
    actor.require(Role::Maintainer)?;
    let reason = input::required(reason, MAX_NOTE_CHARS, &msg!("field.reason"))?;
    let (index, axis) = settings_of(station, machine)?.axis(axis)?;
    let Identity {
        model, signature, ..
    } = test_model(station, machine, index)?;
    if model == Model::Ab {
        return Err(msg!("rig.nothing_to_overrule", axis = axis.name).into());
    }
    if !signature.is_same_drive(shown) {
        return Err(msg!("rig.changed_since").into());
    }
    let message = msg!(
        "rig.overruled",
        axis = axis.name,
        answer = signature,
        reason = reason
    );
    let overrule = Overrule {
        machine: machine.clone(),
        axis: axis.name.clone(),
        station: axis.station,
        signature,
        reason,
        stamp: Stamp {
            by: actor.name.clone(),
            at: station.now(),
        },
    };
    station.record(&actor.name, vec![Event::DriveTestOverruled { overrule }])?;
    done(message)
}

/// It needs no link, so that an overrule can be withdrawn before the rig is switched on.
pub(super) fn withdraw_overrule(
    station: &mut Station,
    actor: &Actor,
    machine: &MachineId,
    axis: &str,
) -> Outcome {
    actor.require(Role::Maintainer)?;
    let axis = settings_of(station, machine)?.axis(axis)?.1.name.clone();
    if station.open_items.overrule(machine, &axis).is_none() {
        return Err(msg!("rig.no_overrule", axis = axis).into());
    }
    station.halt(machine);
    let message = msg!("rig.overrule_withdrawn", axis = axis);
    station.record(
        &actor.name,
        vec![Event::DriveOverruleWithdrawn {
            machine: machine.clone(),
            axis,
        }],
    )?;
    done(message)
}

#[cfg(test)]
mod tests {
    use super::*;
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
