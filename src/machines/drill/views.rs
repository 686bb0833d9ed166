//! What the drill adds to the console's shared screens.

use super::calculators;
use super::tool::{Tool, drilling};
use crate::documents::calc;
use crate::domain::calc::Calculator;
use crate::records::OpenRun;
use crate::ui::prelude::*;
use crate::ui::{DrawStep, MachineViews};

/// This kind of machine's side of the console.
pub struct DrillViews;

impl MachineViews for DrillViews {
    fn calculators(&self) -> Vec<Calculator> {
        vec![calculators::twist(), calculators::step()]
    }

    fn step_panel(&self, open: &OpenRun, _: &View<'_>) -> Option<DrawStep> {
        match open.tool()? {
            Tool::Drilling => Some(draw_figures),
            Tool::Bit | Tool::Material | Tool::Thickness => None,
        }
    }
}

fn draw_figures(open: &OpenRun, _: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    match drilling(open) {
        Ok(cases) => canvas.document(area, &calc::answer(&cases, area.width >= 70)),
        Err(why) => canvas.paragraph(&mut area, Tone::Warning, why),
    }
}
