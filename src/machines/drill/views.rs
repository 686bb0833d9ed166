//! What the drill adds to the console's shared screens.

use super::calculators;
use super::tool::{Tool, hole_figures};
use crate::documents::calc;
use crate::domain::calc::Calculator;
use crate::records::OpenRun;
use crate::ui::prelude::*;
use crate::ui::{DrawStep, MachineViews};

const MIN_WIDTH_FOR_FORMULAS: u16 = 70;

/// This kind of machine's side of the console.
pub struct DrillViews;

impl MachineViews for DrillViews {
    fn calculators(&self) -> Vec<Calculator> {
        vec![calculators::twist_drill(), calculators::step_tool()]
    }

    fn step_panel(&self, open: &OpenRun, _: &View<'_>) -> Option<DrawStep> {
        match open.tool()? {
            Tool::Drilling => Some(draw_figures),
            Tool::Bit | Tool::Material | Tool::Thickness => None,
        }
    }
}

fn draw_figures(open: &OpenRun, _: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    match hole_figures(open) {
        Ok(cases) => {
            let with_formulas = area.width >= MIN_WIDTH_FOR_FORMULAS;
            canvas.document(area, &calc::answer(&cases, with_formulas));
        }
        Err(error) => canvas.paragraph(&mut area, Tone::Warning, error),
    }
}
