//! What the rig adds to the console's shared screens.

use std::rc::Rc;

use super::calculators;
use super::driver::Settings;
use super::screens::drives::DrivesPage;
use super::screens::{self, jog, steps};
use super::service::RigRequest;
use super::tool::Tool;
use crate::base::ids::MachineId;
use crate::config::Machine;
use crate::domain::calc::Calculator;
use crate::domain::faults::Fault;
use crate::records::OpenRun;
use crate::station::Request;
use crate::ui::prelude::*;
use crate::ui::{DrawStep, MachineViews};

/// This kind of machine's side of the console.
pub struct RigViews;

impl MachineViews for RigViews {
    fn tabs(&self, machine: &Machine) -> Vec<Rc<dyn Page>> {
        if machine.part::<Settings>().is_none() {
            return Vec::new();
        }
        vec![Rc::new(DrivesPage)]
    }

    fn panel_commands(&self, view: &View<'_>) -> Vec<Command> {
        if view.machine.part::<Settings>().is_none() || !view.is_wired() {
            return Vec::new();
        }
        vec![jog::open_command()]
    }

    fn notes(&self, machine: &Machine, view: &View<'_>) -> Vec<(Tone, String)> {
        let warnings = screens::warnings(machine, view);
        let note = |warning: &Text| (Tone::Warning, warning.to_string());
        warnings.iter().map(note).collect()
    }

    fn fault_commands(&self, fault: &Fault, view: &View<'_>) -> Vec<Command> {
        screens::reset_command(fault, view).into_iter().collect()
    }

    fn calculators(&self) -> Vec<Calculator> {
        vec![calculators::servo()]
    }

    fn is_step_jog(&self, request: &Request) -> bool {
        let Request::Machine(call) = request else {
            return false;
        };
        let request = call.peek::<(MachineId, RigRequest)>();
        matches!(request, Some((_, RigRequest::Jog(jog))) if jog.is_step())
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        match open.tool() {
            Some(tool) if view.is_wired() => steps::command(tool, open, view).into_iter().collect(),
            _ => Vec::new(),
        }
    }

    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        let shows_turning = matches!(open.tool()?, Tool::Coding | Tool::HandTurn | Tool::Counts);
        (shows_turning && view.is_wired()).then_some(steps::draw_turning)
    }

    fn measures_answer(&self, open: &OpenRun, view: &View<'_>) -> bool {
        open.tool() == Some(Tool::Counts) && view.is_wired()
    }
}
