//! Doing to the simulated machines what a procedure asks the visitor to do by hand.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::base::ids::{MachineId, RunId};
use crate::domain::sop::{Power, Purpose};
use crate::link::sim::Act;
use crate::link::sim::host::Simulator;
use crate::machines::rig::tool::Tool as RigTool;
use crate::machines::tensile::tool::Tool as TensileTool;
use crate::records::{OpenItems, OpenRun};
use crate::ui::DemoControls;

/// Long enough to see the reading before and after.
const MANUAL_ACTION_DELAY: Duration = Duration::from_millis(700);

/// The run that the visitor is in on one machine.
#[derive(Clone, Copy, PartialEq, Eq)]
struct FollowedRun {
    id: RunId,
    is_powered: bool,
}

impl FollowedRun {
    fn of(open: &OpenRun) -> Self {
        Self {
            id: open.run.id,
            is_powered: open.run.powered_since.is_some(),
        }
    }
}

/// A step at which something is done to the machine by hand, once.
struct ManualStep {
    run: RunId,
    entries: u32,
    /// Nothing once it has been done.
    due_at: Option<Instant>,
}

/// The demo's simulators, which follow the visitor's procedures.
pub struct SimulatedShop {
    simulators: BTreeMap<MachineId, Simulator>,
    followed_runs: BTreeMap<MachineId, FollowedRun>,
    manual_step: Option<ManualStep>,
}

impl SimulatedShop {
    pub fn new(simulators: BTreeMap<MachineId, Simulator>) -> Self {
        Self {
            simulators,
            followed_runs: BTreeMap::new(),
            manual_step: None,
        }
    }

    fn perform_when_due(&mut self, open: &OpenRun, act: Act) {
        let mut step = match self.manual_step.take() {
            Some(step) if step.run == open.run.id && step.entries == open.run.entries => step,
            _ => ManualStep {
                run: open.run.id,
                entries: open.run.entries,
                due_at: Some(Instant::now() + MANUAL_ACTION_DELAY),
            },
        };
        if step.due_at.is_some_and(|due_at| Instant::now() >= due_at) {
            step.due_at = None;
            self.act(&open.run.machine, act);
        }
        self.manual_step = Some(step);
    }
}

impl DemoControls for SimulatedShop {
    fn act(&self, machine: &MachineId, act: Act) {
        if let Some(simulator) = self.simulators.get(machine) {
            simulator.act(act);
        }
    }

    /// A stop also ends the work that the machines were doing by themselves.
    fn handle_stop(&self) {
        for simulator in self.simulators.values() {
            simulator.act(Act::Rest);
        }
    }

    fn follow(&mut self, open_items: &OpenItems) {
        for open in &open_items.runs {
            if let Some(act) = manual_action(open) {
                self.perform_when_due(open, act);
                break;
            }
        }
        for (machine, simulator) in &self.simulators {
            let before = self.followed_runs.remove(machine);
            let open = open_items
                .running_on(machine)
                .filter(|open| open.run.purpose != Purpose::Upkeep);
            if let Some(act) = power_action(before, open) {
                simulator.act(act);
            }
            if let Some(open) = open {
                let followed = FollowedRun::of(open);
                self.followed_runs.insert(machine.clone(), followed);
            }
        }
    }
}

/// What the visitor would do to the machine by hand at this step.
fn manual_action(open: &OpenRun) -> Option<Act> {
    if open.tool() == Some(RigTool::HandTurn) {
        Some(Act::Turn)
    } else if open.tool() == Some(RigTool::Counts) {
        Some(Act::Once)
    } else if open.tool() == Some(TensileTool::Specimen) {
        Some(Act::Clear)
    } else {
        None
    }
}

/// Switches a machine on and off as its procedure says, and clears it when a run begins or ends.
fn power_action(before: Option<FollowedRun>, open: Option<&OpenRun>) -> Option<Act> {
    let now = open.map(FollowedRun::of);
    if now == before {
        return None;
    }
    let Some(open) = open else {
        return Some(Act::Clear);
    };
    let switches_off_next = open
        .step()
        .is_some_and(|step| step.power == Some(Power::Off));
    let act = if before.is_none_or(|before| before.id != open.run.id) {
        Act::Clear
    } else if open.run.powered_since.is_none() {
        Act::Rest
    } else if switches_off_next {
        // The procedure has no step for the work, so it is done at once.
        Act::Once
    } else {
        Act::SwitchOn
    };
    Some(act)
}
