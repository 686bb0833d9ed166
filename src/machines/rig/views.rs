//! What the rig adds to the console's shared screens.

use std::rc::Rc;

use super::calculators;
use super::driver::{JogSize, Settings};
use super::screens::drives::Drives;
use super::screens::{self, manual, steps};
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
        vec![Rc::new(Drives)]
    }

    fn panel_commands(&self, view: &View<'_>) -> Vec<Command> {
        let is_wired_rig = view.machine.part::<Settings>().is_some() && view.is_wired();
        is_wired_rig.then(manual::open).into_iter().collect()
    }

    fn notes(&self, machine: &Machine, view: &View<'_>) -> Vec<(Tone, String)> {
        screens::unguarded(machine, view)
    }

    fn fault_commands(&self, fault: &Fault, view: &View<'_>) -> Vec<Command> {
        screens::reset(fault, view).into_iter().collect()
    }

    fn calculators(&self) -> Vec<Calculator> {
        vec![calculators::servo()]
    }

    fn is_step_jog(&self, request: &Request) -> bool {
        let Request::Machine(call) = request else {
            return false;
        };
        let request = call.peek::<(MachineId, RigRequest)>();
        matches!(request, Some((_, RigRequest::Jog(jog))) if matches!(jog.size, JogSize::Step { .. }))
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        let tool = open.tool().filter(|_| view.is_wired());
        tool.map(|tool| steps::commands(tool, open, view))
            .unwrap_or_default()
    }

    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        let shows_turning = matches!(open.tool()?, Tool::Coding | Tool::HandTurn | Tool::Counts);
        (shows_turning && view.is_wired()).then_some(steps::draw_turning)
    }

    fn measures_answer(&self, open: &OpenRun, view: &View<'_>) -> bool {
        open.tool() == Some(Tool::Counts) && view.is_wired()
    }
}
