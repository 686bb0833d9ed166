//! What keeps a machine from starting, each with the way to clear it.

use super::fault::FaultPage;
use super::orders::OrderPage;
use super::task::TaskPage;
use super::{lockout, procedures, run, status};
use crate::base::ids::MachineId;
use crate::domain::sop::{Move, RunState};
use crate::station::Done;
use crate::station::interlock::{self, Block, Gate};
use crate::ui::prelude::*;
use crate::ui::widgets::table;

/// Opens when an interlock has refused a request.
pub struct BlockedPage(pub MachineId);

/// What would keep a job from starting on the selected machine now.
pub fn blocks(view: &View<'_>) -> Vec<Block> {
    let alarms = match view.links.monitor(&view.machine.id) {
        Some(monitor) => monitor.alarms(),
        None => Vec::new(),
    };
    interlock::blocks(Gate::Job, view.machine, view.open_items, &alarms, view.now)
}

/// A machine has one run at a time, so the user's own job is paused for the check.
fn begin_check(procedure: String, view: &View<'_>) -> Action {
    if let Some(job) = view.open_items.running_on(&view.machine.id)
        && job.run.state == RunState::Active
        && job.run.procedure != procedure
        && view.is_user(&job.run.operator)
    {
        let pause = run::move_request(&job.run)(Move::Pause);
        return Action::ask_then(pause, move |_: &Done, view| {
            procedures::begin(&procedure, view)
        });
    }
    procedures::begin(&procedure, view)
}

impl BlockedPage {
    /// Nothing for an alarm that is not in the records yet.
    fn clear_command(&self, block: Block, view: &View<'_>) -> Option<Command> {
        let command = match block {
            Block::Locked(lock) => {
                Command::enter(t!("lock.remove"), lockout::remove_form(&lock, view))
            }
            Block::Fault { id, .. } => {
                Command::enter(t!("key.remedy"), Action::open(FaultPage(id?)))
            }
            Block::Clock(_) => {
                Command::enter(t!("clock.is_right"), status::confirm_clock_form(view))
            }
            Block::FailedCheck { order, .. } => {
                let label = t!("order.title", id = order);
                Command::enter(label, Action::open(OrderPage(order)))
            }
            Block::Overdue { task, .. } => {
                let machine = self.0.clone();
                Command::enter(t!("key.do_task"), Action::open(TaskPage { machine, task }))
            }
            Block::Prestart { procedure } => {
                Command::enter(t!("key.do_check"), begin_check(procedure, view))
            }
        };
        Some(command)
    }
}

impl Page for BlockedPage {
    fn title(&self, view: &View<'_>) -> String {
        t!("block.title", machine = view.shop.machine_name(&self.0))
    }

    fn machine(&self, _: &View<'_>) -> Option<MachineId> {
        Some(self.0.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        match view.chosen(blocks(view)) {
            Some(block) => Vec::from_iter(self.clear_command(block, view)),
            None => vec![Command::enter(t!("key.back"), Action::Back)],
        }
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let rows = blocks(view)
            .iter()
            .map(|block| (Tone::Warning, vec![block.describe().to_string()]))
            .collect();
        canvas.list(area, &table::headless(rows), &t!("block.none"));
    }
}
