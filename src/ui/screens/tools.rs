//! What a step's tool adds to the page of its run.

use super::lathe;
use super::tensile::{calibration, pull};
use crate::records::OpenRun;
use crate::sop::Tool;
use crate::ui::prelude::*;

/// They go before the step's own commands, and hide those with the same key.
pub fn commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let wired = view.links.monitor(&open.run.machine).is_some();
    match open.tool() {
        Some(Tool::Specimen) => vec![pull::enter_specimen(open, view)],
        Some(Tool::Tare) if wired => vec![pull::tare(view)],
        Some(Tool::Results) => pull::results(open, view),
        Some(tool @ (Tool::Points | Tool::Verify | Tool::Calibrate)) if wired => {
            calibration::commands(tool, open, view)
        }
        Some(Tool::Program) if wired => lathe::program::step_commands(open, view),
        Some(Tool::Jog) if wired => vec![lathe::manual::open()],
        Some(Tool::Stream) if wired => lathe::job::commands(open, view),
        _ => Vec::new(),
    }
}

/// The half of the page beside the steps.
pub fn draw(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
    match open.tool() {
        Some(Tool::Pull) => pull::draw(view, canvas, area),
        Some(Tool::Results) => pull::draw_series(open, view, canvas, area),
        Some(tool @ (Tool::Points | Tool::Fit | Tool::Calibrate | Tool::Verify)) => {
            calibration::draw(tool, open, view, canvas, area)
        }
        Some(Tool::Program) => lathe::program::draw_brief(view, canvas, area),
        Some(Tool::Stream) => lathe::job::draw(open, view, canvas, area),
        _ => canvas.panel(area, view.machine, view),
    }
}
