//! The servo rig: its drives, their parameters, and moving it.

pub mod drives;
pub mod manual;
mod parameters;
pub mod steps;

use std::sync::Arc;

use crate::documents;
use crate::drivers::asda::RigState;
use crate::station::RigRequest;
use crate::ui::prelude::*;

fn state(view: &View<'_>) -> Arc<RigState> {
    view.links.monitor(&view.machine.id).map(|monitor| monitor.rig()).unwrap_or_default()
}

/// The safeguards that the drives have no input for.
pub fn unguarded(machine: &crate::config::Machine, view: &View<'_>) -> Vec<(Tone, String)> {
    let known = machine.rig().ok().zip(view.links.monitor(&machine.id));
    let lines =
        known.into_iter().flat_map(|(settings, monitor)| documents::rig::unguarded(settings, &monitor.rig()));
    lines.map(|words| (Tone::Warning, words)).collect()
}

/// For the remedy of a drive's alarm, if a reset clears it.
pub fn reset(fault: &crate::faults::fault::Fault, view: &View<'_>) -> Option<Command> {
    let axis = fault
        .raising
        .source
        .clone()
        .filter(|_| fault.is_active() && crate::rig::is_resettable(&fault.raising.code))?;
    view.links.monitor(&view.machine.id).filter(|_| view.machine.rig().is_ok())?;
    Some(Command::new('e', t!("rig.reset"), view.ask(RigRequest::ResetAlarm { axis })))
}
