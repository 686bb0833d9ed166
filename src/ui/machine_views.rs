//! The seam between a kind of machine and the console.

use std::rc::Rc;

use super::canvas::Note;
use super::prelude::*;
use crate::config::Machine;
use crate::domain::calc::Calculator;
use crate::domain::faults::Fault;
use crate::records::OpenRun;
use crate::records::history::Target;
use crate::station::Request;

/// The views of every kind of machine.
pub type AllViews = &'static [&'static dyn MachineViews];

/// Draws the half of a run's page that stands beside its steps.
pub type DrawStep = fn(&OpenRun, &View<'_>, &mut Canvas<'_>, Rect);

/// What one kind of machine adds to the shared screens.
///
/// Each method is called for every machine, and gives nothing for one of another kind.
pub trait MachineViews: Sync {
    /// Its pages beside the panel, on the Machine screen.
    fn tabs(&self, _: &Machine) -> Vec<Rc<dyn Page>> {
        Vec::new()
    }

    fn panel_commands(&self, _: &View<'_>) -> Vec<Command> {
        Vec::new()
    }

    /// What somebody should know of the machine, for its panel and the overview.
    fn notes(&self, _: &Machine, _: &View<'_>) -> Vec<Note> {
        Vec::new()
    }

    /// Takes rows off the top of every screen for what cannot wait.
    fn draw_alerts(&self, _: &View<'_>, _: &mut Canvas<'_>, _: &mut Rect) {}

    /// Ways to clear a fault, for the page of its remedy.
    fn fault_commands(&self, _: &Fault, _: &View<'_>) -> Vec<Command> {
        Vec::new()
    }

    /// Where a line of the history leads.
    fn open(&self, _: &Target) -> Option<Action> {
        None
    }

    fn calculators(&self) -> Vec<Calculator> {
        Vec::new()
    }

    /// Whether the request moves an axis by one step, so that the operator must be told if it is dropped.
    fn is_step_jog(&self, _: &Request) -> bool {
        false
    }

    /// The keys of the present step's tool. They go before the step's own, and hide those with the same key.
    fn step_commands(&self, _: &OpenRun, _: &View<'_>) -> Vec<Command> {
        Vec::new()
    }

    /// What stands beside the steps in place of the machine's panel.
    fn step_panel(&self, _: &OpenRun, _: &View<'_>) -> Option<DrawStep> {
        None
    }

    /// Whether the present step's number is read from the machine, and not typed.
    fn measures_answer(&self, _: &OpenRun, _: &View<'_>) -> bool {
        false
    }
}
