//! What the saw adds to the console's shared screens.

use std::rc::Rc;

use super::calculators;
use super::rules::Saw;
use super::screens::{self, CutListPage};
use super::tool::Tool;
use crate::config::Machine;
use crate::domain::calc::Calculator;
use crate::records::OpenRun;
use crate::ui::prelude::*;
use crate::ui::{DrawStep, MachineViews};

/// This kind of machine's side of the console.
pub struct SawViews;

impl MachineViews for SawViews {
    fn tabs(&self, machine: &Machine) -> Vec<Rc<dyn Page>> {
        if machine.part::<Saw>().is_none() {
            return Vec::new();
        }
        vec![Rc::new(CutListPage)]
    }

    fn calculators(&self) -> Vec<Calculator> {
        vec![
            calculators::saw(),
            calculators::belt(),
            calculators::bearing(),
        ]
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        match open.tool().filter(|_| view.machine.part::<Saw>().is_some()) {
            Some(Tool::Length | Tool::Cut | Tool::CutList) => screens::step_commands(open, view),
            None => Vec::new(),
        }
    }

    /// The next piece stays in sight at every step.
    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        let list = view.open_items.cut_lists.get(&open.run.machine)?;
        (view.is_wired() || !list.pieces.is_empty()).then_some(|_, view, canvas, mut area| {
            screens::draw_brief(view, canvas, &mut area);
            canvas.panel(area, view.machine, view);
        })
    }
}
