//! The rig's screens: its drives, their parameters, and moving it.

pub mod drives;
pub mod jog;
mod move_forms;
mod parameters;
pub mod steps;

use std::sync::Arc;

use super::driver::{PenPosition, RigState, Settings};
use super::live::RigMonitor;
use super::service::RigRequest;
use super::{report, rules};
use crate::base::quantities::Millimetres;
use crate::config::Machine;
use crate::domain::faults::Fault;
use crate::ui::prelude::*;

fn rig_state(view: &View<'_>) -> Arc<RigState> {
    match view.links.monitor(&view.machine.id) {
        Some(monitor) => monitor.rig(),
        None => Arc::default(),
    }
}

/// Nothing unless both positions are live.
fn pen_position(view: &View<'_>) -> Option<PenPosition> {
    let readings = view.links.readings(&view.machine.id)?;
    let [x_axis, y_axis] = Settings::of(view.machine).ok()?.axes.first_chunk()?;
    let x = readings.live(&x_axis.position_channel())?;
    let y = readings.live(&y_axis.position_channel())?;
    Some([Millimetres(x), Millimetres(y)])
}

/// A model test that failed or was overruled, and safeguards with no input.
pub fn warnings(machine: &Machine, view: &View<'_>) -> Vec<Text> {
    let Ok(settings) = Settings::of(machine) else {
        return Vec::new();
    };
    let Some(monitor) = view.links.monitor(&machine.id) else {
        return Vec::new();
    };
    let rig = monitor.rig();
    let mut warnings = report::rejections(settings, &rig);
    // The link's own error names one drive at most, and is shown already.
    if let Some(link_error) = monitor.readings().trouble {
        warnings.retain(|warning| *warning != link_error);
    }
    warnings.extend(report::missing_safeguards(settings, &rig));
    warnings.extend(report::overruled(settings, &rig));
    warnings
}

fn draw_warnings(view: &View<'_>, canvas: &mut Canvas<'_>, area: &mut Rect) {
    for warning in warnings(view.machine, view) {
        canvas.paragraph(area, Tone::Warning, warning);
    }
}

/// For the remedy of a drive's alarm, if a reset clears it.
pub fn reset_command(fault: &Fault, view: &View<'_>) -> Option<Command> {
    let is_linked_rig =
        Settings::of(view.machine).is_ok() && view.links.monitor(&view.machine.id).is_some();
    if !is_linked_rig || !fault.is_active() || !rules::is_resettable(&fault.occurrence.code) {
        return None;
    }
    let axis = fault.occurrence.source.clone()?;
    let action = view.ask(RigRequest::ResetAlarm { axis });
    Some(Command::new('e', t!("rig.reset"), action))
}
