//! What the saw adds to the console's shared screens.

use std::rc::Rc;

use super::calculators;
use super::rules::Saw;
use super::screens::{self, CutListPage};
use crate::config::Machine;
use crate::domain::calc::Calculator;
use crate::records::OpenRun;
use crate::ui::prelude::*;
use crate::ui::{DrawStep, MachineViews};

/// This kind of machine's side of the console.
pub struct SawViews;

impl MachineViews for SawViews {
    fn tabs(&self, machine: &Machine) -> Vec<Rc<dyn Page>> {
        if !is_saw(machine) {
            return Vec::new();
        }
        vec![Rc::new(CutListPage)]
    }

    fn calculators(&self) -> Vec<Calculator> {
        calculators::all()
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        match open.tool() {
            Some(tool) if is_saw(view.machine) => screens::step_commands(tool, open, view),
            _ => Vec::new(),
        }
    }

    /// The next piece stays in sight at every step.
    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        let list = view.open_items.cut_lists.get(&open.run.machine)?;
        if list.pieces.is_empty() && !view.is_wired() {
            return None;
        }
        Some(draw_step_panel)
    }
}

fn is_saw(machine: &Machine) -> bool {
    machine.part::<Saw>().is_some()
}

fn draw_step_panel(_: &OpenRun, view: &View<'_>, canvas: &mut Canvas<'_>, mut area: Rect) {
    screens::draw_progress(view, canvas, &mut area);
    canvas.panel(area, view.machine, view);
}
