//! What the lathe adds to the console's shared screens.

use std::rc::Rc;

use super::rules::mechanics::Lathe;
use super::screens::records::{Jobs, SettingsPage};
use super::screens::{job, manual, program};
use super::service::LatheRequest;
use super::tool::Tool;
use crate::base::ids::MachineId;
use crate::config::Machine;
use crate::domain::faults::Fault;
use crate::records::OpenRun;
use crate::station::Request;
use crate::ui::prelude::*;
use crate::ui::{DrawStep, MachineViews};

/// This kind of machine's side of the console.
pub struct LatheViews;

impl MachineViews for LatheViews {
    fn tabs(&self, machine: &Machine) -> Vec<Rc<dyn Page>> {
        if machine.part::<Lathe>().is_none() {
            return Vec::new();
        }
        vec![
            Rc::new(program::ProgramPage),
            Rc::new(Jobs),
            Rc::new(SettingsPage::default()),
        ]
    }

    fn panel_commands(&self, view: &View<'_>) -> Vec<Command> {
        is_wired_lathe(view)
            .then(manual::open)
            .into_iter()
            .collect()
    }

    fn fault_commands(&self, fault: &Fault, view: &View<'_>) -> Vec<Command> {
        if !is_wired_lathe(view) || !fault.is_active() {
            return Vec::new();
        }
        vec![Command {
            label: t!("lathe.recover"),
            ..manual::open()
        }]
    }

    fn is_step_jog(&self, request: &Request) -> bool {
        let Request::Machine(call) = request else {
            return false;
        };
        let request = call.peek::<(MachineId, LatheRequest)>();
        matches!(request, Some((_, LatheRequest::Jog(jog))) if jog.step_mm.is_some())
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        match open.tool().filter(|_| view.is_wired()) {
            Some(Tool::Program) => program::step_commands(open, view),
            Some(Tool::Jog) => vec![manual::open()],
            Some(Tool::Stream) => job::commands(open, view),
            None => Vec::new(),
        }
    }

    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        match open.tool().filter(|_| view.is_wired())? {
            Tool::Program => Some(|_, view, canvas, area| program::draw_brief(view, canvas, area)),
            Tool::Stream => Some(job::draw),
            Tool::Jog => None,
        }
    }
}

fn is_wired_lathe(view: &View<'_>) -> bool {
    view.machine.part::<Lathe>().is_some() && view.is_wired()
}
