//! The servo rig: its drives, their parameters, and moving it.

pub mod drives;
pub mod manual;
mod parameters;
pub mod steps;

use std::sync::Arc;

use super::live::RigMonitor;
use crate::config::Machine;
use crate::domain::faults::fault::Fault;
use crate::machines::rig::driver::{RigState, Settings};
use crate::machines::rig::service::RigRequest;
use crate::machines::rig::{report, rules};
use crate::ui::prelude::*;

fn state(view: &View<'_>) -> Arc<RigState> {
    view.links
        .monitor(&view.machine.id)
        .map(|monitor| monitor.rig())
        .unwrap_or_default()
}

/// Warnings about the drives: a model test that failed or was overruled, and safeguards with no input.
pub fn unguarded(machine: &Machine, view: &View<'_>) -> Vec<(Tone, String)> {
    let (Ok(settings), Some(monitor)) = (Settings::of(machine), view.links.monitor(&machine.id))
    else {
        return Vec::new();
    };
    let rig = monitor.rig();
    // The link's trouble names one drive at most, and is shown already.
    let trouble = monitor.readings().trouble.map(|why| why.to_string());
    let mut lines = report::rejections(settings, &rig);
    lines.retain(|line| Some(line) != trouble.as_ref());
    lines.extend(report::unguarded(settings, &rig));
    lines.extend(report::overruled(settings, &rig));
    lines
        .into_iter()
        .map(|words| (Tone::Warning, words))
        .collect()
}

/// For the remedy of a drive's alarm, if a reset clears it.
pub fn reset(fault: &Fault, view: &View<'_>) -> Option<Command> {
    let axis = fault
        .occurrence
        .source
        .clone()
        .filter(|_| fault.is_active() && rules::is_resettable(&fault.occurrence.code))?;
    view.links
        .monitor(&view.machine.id)
        .filter(|_| Settings::of(view.machine).is_ok())?;
    Some(Command::new(
        'e',
        t!("rig.reset"),
        view.ask(RigRequest::ResetAlarm { axis }),
    ))
}
