//! What a step's tool adds to the page of its run.

use super::tensile::{calibration, pull};
use super::{cut_list, lathe, rig};
use crate::records::OpenRun;
use crate::sop::Tool;
use crate::ui::prelude::*;

/// They go before the step's own commands, and hide those with the same key.
pub fn commands(open: &OpenRun, view: &View<'_>) -> Vec<Command> {
    let wired = view.links.monitor(&open.run.machine).is_some();
    match open.tool() {
        Some(Tool::Specimen) => vec![pull::enter_specimen(open, view)],
        Some(Tool::Tare) if wired => vec![pull::tare(view)],
        Some(Tool::Pull) => pull::end_unbroken(open, view).into_iter().collect(),
        Some(Tool::Results) => pull::results(open, view),
        Some(tool @ (Tool::Points | Tool::Verify | Tool::Calibrate)) if wired => {
            calibration::commands(tool, open, view)
        }
        Some(Tool::Program) if wired => lathe::program::step_commands(open, view),
        Some(Tool::Jog) if wired => vec![lathe::manual::open()],
        Some(Tool::Stream) if wired => lathe::job::commands(open, view),
        Some(Tool::Length | Tool::Cut | Tool::CutList) if view.machine.saw.is_some() => {
            cut_list::step_commands(open, view)
        }
        Some(tool) if wired => rig::steps::commands(tool, open, view),
        _ => Vec::new(),
    }
}

pub fn has_anything_to_show(open: &OpenRun, view: &View<'_>) -> bool {
    let has_cuts = view.board.cut_lists.get(&open.run.machine).is_some_and(|list| !list.pieces.is_empty());
    view.links.monitor(&open.run.machine).is_some() || has_cuts || open.tool() == Some(Tool::Drilling)
}

/// The half of the page beside the steps.
pub fn draw(open: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    match open.tool() {
        Some(Tool::Pull) => pull::draw(view, canvas, area),
        Some(Tool::Results) => pull::draw_series(open, view, canvas, area),
        Some(tool @ (Tool::Points | Tool::Fit | Tool::Calibrate | Tool::Verify)) => {
            calibration::draw(tool, open, view, canvas, area)
        }
        Some(Tool::Program) => lathe::program::draw_brief(view, canvas, area),
        Some(Tool::Stream) => lathe::job::draw(open, view, canvas, area),
        Some(Tool::Coding | Tool::HandTurn | Tool::Counts) => {
            rig::steps::draw_turning(open, view, canvas, area)
        }
        Some(Tool::Drilling) => match open.drilling() {
            Ok(cases) => canvas.document(area, &crate::documents::calc::answer(&cases, area.width >= 70)),
            Err(why) => canvas.say(&mut area, Tone::Warning, why),
        },
        _ => {
            cut_list::draw_brief(view, canvas, &mut area);
            canvas.panel(area, view.machine, view);
        }
    }
}
