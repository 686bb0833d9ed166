//! Telling each driver which drives it may write to, and which overrules are in force.

use super::drive::settings_of;
use crate::base::ids::{MachineId, RunId};
use crate::machines::rig::driver::Settings;
use crate::machines::rig::driver::identity::Exemption;
use crate::machines::rig::driver::permit::Permit;
use crate::machines::rig::tool::Tool;
use crate::records::OpenItems;
use crate::station::Station;
use crate::station::monitor::Monitor;

pub fn share_with_drivers(station: &Station) {
    for (machine, monitor) in station.links.all() {
        if let Ok(settings) = settings_of(station, &machine) {
            share_exemptions(&monitor, &machine, settings, &station.open_items);
            let permits = permits(&machine, settings, &station.open_items);
            monitor.orders.share(permits);
        }
    }
}

pub fn share_exemptions(
    monitor: &Monitor,
    machine: &MachineId,
    settings: &Settings,
    open_items: &OpenItems,
) {
    let exemptions: Vec<Exemption> = settings
        .axes
        .iter()
        .filter_map(|axis| open_items.overrule(machine, &axis.name)?.exemption(axis))
        .collect();
    monitor.orders.share(exemptions);
}

/// The run on this machine, if it is at a step of commissioning that writes to the drive.
fn run_at_trial_step(machine: &MachineId, open_items: &OpenItems) -> Option<RunId> {
    let open = open_items.running_on(machine)?;
    match open.tool()? {
        Tool::Watchdog | Tool::FirstDirection | Tool::SecondDirection => Some(open.run.id),
        _ => None,
    }
}

fn permits(machine: &MachineId, settings: &Settings, open_items: &OpenItems) -> Vec<Permit> {
    let trial_run = run_at_trial_step(machine, open_items);
    let mut permits = Vec::new();
    for axis in &settings.axes {
        let Some(commission) = open_items.commission(machine, &axis.name) else {
            continue;
        };
        let permit = if trial_run == Some(commission.run) {
            commission.trial_permit(axis)
        } else {
            commission.permit(axis)
        };
        permits.extend(permit);
    }
    permits
}
