//! What the lathe adds to the console's shared screens.

use std::rc::Rc;

use super::rules::lathe_config::LatheConfig;
use super::screens::records::{JobsPage, SettingsPage};
use super::screens::{job, manual, program};
use super::service::{LatheRequest, ManualRequest};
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
        if machine.part::<LatheConfig>().is_none() {
            return Vec::new();
        }
        vec![
            Rc::new(program::ProgramPage),
            Rc::new(JobsPage),
            Rc::new(SettingsPage::default()),
        ]
    }

    fn panel_commands(&self, view: &View<'_>) -> Vec<Command> {
        if !is_wired_lathe(view) {
            return Vec::new();
        }
        vec![manual::open()]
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
        match call.peek::<(MachineId, LatheRequest)>() {
            Some((_, LatheRequest::Manual(ManualRequest::Jog(jog)))) => jog.step.is_some(),
            _ => false,
        }
    }

    fn step_commands(&self, open: &OpenRun, view: &View<'_>) -> Vec<Command> {
        if !view.is_wired() {
            return Vec::new();
        }
        match open.tool() {
            Some(Tool::Program) => program::step_commands(open, view),
            Some(Tool::Jog) => vec![manual::open()],
            Some(Tool::Stream) => job::commands(open, view),
            None => Vec::new(),
        }
    }

    fn step_panel(&self, open: &OpenRun, view: &View<'_>) -> Option<DrawStep> {
        if !view.is_wired() {
            return None;
        }
        match open.tool()? {
            Tool::Program => {
                Some(|_, view, canvas, area| program::draw_summary(view, canvas, area))
            }
            Tool::Stream => Some(job::draw),
            Tool::Jog => None,
        }
    }
}

fn is_wired_lathe(view: &View<'_>) -> bool {
    view.machine.part::<LatheConfig>().is_some() && view.is_wired()
}
