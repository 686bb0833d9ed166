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

/// Warnings about the drives: a model test that failed or was overruled, and safeguards with no input.
pub fn unguarded(machine: &crate::config::Machine, view: &View<'_>) -> Vec<(Tone, String)> {
    let (Ok(settings), Some(monitor)) = (machine.rig(), view.links.monitor(&machine.id)) else {
        return Vec::new();
    };
    let rig = monitor.rig();
    // The link's trouble names one drive at most, and is shown already.
    let trouble = monitor.readings().trouble.map(|why| why.to_string());
    let mut lines = documents::rig::rejections(settings, &rig);
    lines.retain(|line| Some(line) != trouble.as_ref());
    lines.extend(documents::rig::unguarded(settings, &rig));
    lines.extend(documents::rig::overruled(settings, &rig));
    lines.into_iter().map(|words| (Tone::Warning, words)).collect()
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
