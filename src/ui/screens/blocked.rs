//! What keeps a machine from starting, each with the way to its cure.

use super::fault::FaultPage;
use super::orders::OrderPage;
use super::task::TaskPage;
use super::{lockout, machine, procedures, run, status};
use crate::base::ids::MachineId;
use crate::domain::sop::{Move, RunState};
use crate::station::Done;
use crate::station::interlock::Block;
use crate::ui::prelude::*;

pub struct Blocked(pub MachineId);

/// A machine has one run at a time, so the user's own job is paused for the check.
fn begin_check(procedure: String, view: &View<'_>) -> Action {
    let running = view
        .open_items
        .running_on(&view.machine.id)
        .map(|open| &open.run);
    match running {
        Some(job)
            if job.state == RunState::Active
                && job.procedure != procedure
                && view.is_user(&job.operator) =>
        {
            let pause = run::move_request(job)(Move::Pause);
            Action::ask_then(pause, move |_: &Done, view| {
                procedures::begin(&procedure, view)
            })
        }
        _ => procedures::begin(&procedure, view),
    }
}

impl Page for Blocked {
    fn title(&self, view: &View<'_>) -> String {
        t!("block.title", machine = view.shop.machine_name(&self.0))
    }

    fn machine(&self, _: &View<'_>) -> Option<MachineId> {
        Some(self.0.clone())
    }

    fn commands(&self, view: &View<'_>) -> Vec<Command> {
        let cure = match view.chosen(machine::blocks(view.machine, view)) {
            Some(Block::Locked(lock)) => {
                Command::enter(t!("lock.remove"), lockout::remove(&lock, view))
            }
            Some(Block::Fault { id: Some(id), .. }) => {
                Command::enter(t!("key.remedy"), Action::open(FaultPage::remedy(id)))
            }
            Some(Block::Fault { id: None, .. }) => return Vec::new(),
            Some(Block::Clock(_)) => {
                Command::enter(t!("clock.is_right"), status::confirm_clock(view))
            }
            Some(Block::FailedCheck { order, .. }) => Command::enter(
                t!("order.title", id = order),
                Action::open(OrderPage(order)),
            ),
            Some(Block::Overdue { task, .. }) => Command::enter(
                t!("key.do_task"),
                Action::open(TaskPage {
                    machine: self.0.clone(),
                    task,
                }),
            ),
            Some(Block::Prestart { procedure }) => {
                Command::enter(t!("key.do_check"), begin_check(procedure, view))
            }
            None => Command::enter(t!("key.back"), Action::Back),
        };
        vec![cure]
    }

    fn draw(&self, view: &View<'_>, canvas: &mut Canvas<'_>, area: Rect) {
        let rows = machine::blocks(view.machine, view)
            .iter()
            .map(|block| (Tone::Warning, vec![block.describe().to_string()]))
            .collect();
        canvas.list(
            area,
            &Listing {
                headings: Vec::new(),
                rows,
            },
            &t!("block.none"),
        );
    }
}
