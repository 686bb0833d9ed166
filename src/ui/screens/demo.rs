//! The keys that work the selected machine's simulator. A real shop has none of them.

use crate::link::sim::Act;
use crate::ui::prelude::*;

fn command(key: char, label: String, act: Act, view: &View<'_>) -> Command {
    Command::new(key, label, Action::Demo(view.machine.id.clone(), act))
}

/// Injects a fault, or removes the one that there is.
pub fn fault_command(view: &View<'_>) -> Option<Command> {
    if !view.home.is_simulated() {
        return None;
    }
    let readings = view.links.readings(&view.machine.id)?;
    Some(if readings.alarms.is_empty() {
        command('F', t!("demo.inject"), Act::Fault, view)
    } else {
        command('F', t!("demo.mend"), Act::Repair, view)
    })
}

/// The keys for a fault, for the cable, and for working the machine.
pub fn commands(view: &View<'_>) -> Vec<Command> {
    let Some(fault) = fault_command(view) else {
        return Vec::new();
    };
    let Some(monitor) = view.links.monitor(&view.machine.id) else {
        return Vec::new();
    };
    let cable = if monitor.is_open() {
        command('C', t!("demo.unplug"), Act::Unplug, view)
    } else {
        command('C', t!("demo.plug"), Act::Plug, view)
    };
    let work = if monitor.readings().running {
        command('W', t!("demo.rest"), Act::Clear, view)
    } else {
        command('W', t!("demo.work"), Act::Work, view)
    };
    vec![fault, cable, work]
}
